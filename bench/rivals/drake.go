package rivals

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
)

// drake keeps a lower bound for each of a row's next nearest centroids, in
// order; the last also covers all that are farther.
type drake struct {
	dense
	nearest []neighbour
}

type neighbour struct {
	cluster int32
	bound   float32
}

func (d *drake) Search(ctx context.Context) {
	b := min(d.k/tenth+1, d.k-1)
	if d.nearest == nil {
		d.nearest = machine.Aligned[neighbour](b * len(d.best))
	}
	farthest, scratch := slices.Max(d.drift), make([][]choice, d.config.Threads)
	d.eachRow(ctx, func(w, row int) int {
		nearest := d.nearest[row*b:][:b]
		own, computed := d.own(row)
		reach, open := d.distance(row, own.similarity, 1), b
		for j := b - 1; j >= 0; j-- {
			if j == b-1 {
				nearest[j].bound -= farthest
			} else {
				nearest[j].bound = min(nearest[j].bound-d.drift[nearest[j].cluster], nearest[j+1].bound)
			}
			if nearest[j].bound > reach {
				open = j
			}
		}
		// Only the first open neighbours can win, unless even the last bound fails.
		met := append(scratch[w][:0], own)
		for j := 0; open < b && j < open; j++ {
			met = append(met, d.meet(row, nearest[j].cluster))
		}
		for c := int32(0); open == b && int(c) < d.k; c++ {
			if c != own.cluster {
				met = append(met, d.meet(row, c))
			}
		}
		sortFirst(met, open+1)
		for j, loser := range met[1 : open+1] {
			nearest[j] = neighbour{loser.cluster, d.distance(row, loser.similarity, -1)}
		}
		d.best[row], scratch[w] = met[0], met
		return computed + len(met) - 1
	})
}

// sortFirst puts the n best in front, in order: a quicksort that leaves the rest.
func sortFirst(list []choice, n int) {
	for n > 0 && len(list) > 1 {
		last := len(list) - 1
		list[last/2], list[last] = list[last], list[last/2]
		at := 0
		for i := range last {
			if list[i].beats(list[last]) {
				list[at], list[i], at = list[i], list[at], at+1
			}
		}
		list[at], list[last] = list[last], list[at]
		sortFirst(list[:at], n)
		list, n = list[at+1:], n-at-1
	}
}
