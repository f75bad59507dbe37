package rivals

import (
	"context"
	"math"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/start"
	"github.com/sivf-go/kmeans/layout"
)

// grouped keeps a lower bound on a row's distance to each group of centroids,
// its own aside. Groups of one are Elkan's method, one group is Hamerly's, and
// groups of ten like centroids are Ding's.
type grouped struct {
	dense
	size    int // of a group, on average; 0 for all
	groups  [][]int32
	groupOf []int32
	bounds  []float32
}

func (g *grouped) Set(dim int, centroids []layout.Vector, changed []int32) {
	if g.dense.Set(dim, centroids, changed); g.groups != nil {
		return
	}
	n := 1
	if g.groupOf = make([]int32, g.k); g.size == 1 {
		n = g.k
		copy(g.groupOf, changed) // At first all have changed.
	} else if g.size > 1 && g.k >= 2*g.size {
		n = g.k / g.size
		m := &csr.Matrix{Cols: dim}
		for _, centroid := range centroids {
			m.Append(centroid.Terms, centroid.Values)
		}
		if r, err := fit.Fit(context.Background(), m, fit.Options{K: n, Start: start.Partition, MaxIter: 5, Search: g.config}); err == nil {
			g.groupOf = r.Labels
		}
	}
	g.groups, g.bounds = make([][]int32, n), machine.Aligned[float32](n*len(g.best))
	for c, group := range g.groupOf {
		g.groupOf[c] = max(group, 0)
		g.groups[g.groupOf[c]] = append(g.groups[g.groupOf[c]], int32(c))
	}
}

func (g *grouped) Search(ctx context.Context) {
	drifts := make([]float32, len(g.groups))
	for c, group := range g.groupOf {
		drifts[group] = max(drifts[group], g.drift[c])
	}
	g.eachRow(ctx, func(_, row int) int {
		bounds := g.bounds[row*len(drifts):][:len(drifts)]
		start, computed := g.own(row)
		best, reach := start, g.distance(row, start.similarity, 1)
		for group, old := range bounds {
			if bounds[group] -= drifts[group]; bounds[group] > reach {
				continue
			}
			bounds[group] = math.MaxFloat32
			for _, c := range g.groups[group] {
				if c == start.cluster {
					continue
				}
				if bound := old - g.drift[c]; g.size > 1 && bound > reach { // Ding's local filter
					bounds[group] = min(bounds[group], bound)
					continue
				}
				loser := g.meet(row, c)
				if computed++; loser.beats(best) {
					best, loser, reach = loser, best, g.distance(row, loser.similarity, 1)
				}
				if loser != start {
					g.lower(bounds, row, loser)
				}
			}
		}
		if g.best[row] = best; best != start {
			g.lower(bounds, row, start)
		}
		return computed
	})
}

func (g *grouped) lower(bounds []float32, row int, loser choice) {
	bound := &bounds[g.groupOf[loser.cluster]]
	*bound = min(*bound, g.distance(row, loser.similarity, -1))
}
