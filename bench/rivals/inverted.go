package rivals

import (
	"context"

	"github.com/sivf-go/kmeans/layout"
)

// filter is how an inverted file applies ICP.
type filter int

const (
	unfiltered filter = iota // IVF
	branch                   // IVF-CBICP: a test inside the inner loop
	front                    // SIVF: moving centroids first in each list
)

// inverted is the paper's three inverted-file methods in the same scalar code,
// so that they differ by the filter alone.
type inverted struct {
	*base
	filter        filter
	starts, ends  []int // of each term's list
	fronts        []int // where its moving centroids end
	postings      []choice
	scoreOfWorker [][]float32
}

func (v *inverted) Set(dim int, centroids []layout.Vector, changed []int32) {
	v.note(centroids, changed)
	v.starts = make([]int, dim+1)
	for _, centroid := range centroids {
		for _, term := range centroid.Terms {
			v.starts[term+1]++
		}
	}
	for term := range dim {
		v.starts[term+1] += v.starts[term]
	}
	if size := v.starts[dim]; size > len(v.postings) {
		v.postings = make([]choice, size+size/8)
	}
	v.ends = append(v.ends[:0], v.starts...)
	for _, first := range []bool{true, false} {
		for c, centroid := range centroids {
			for h := 0; first == (v.moving[c] || v.filter != front) && h < len(centroid.Terms); h++ {
				v.postings[v.ends[centroid.Terms[h]]] = choice{int32(c), centroid.Values[h]}
				v.ends[centroid.Terms[h]]++
			}
		}
		if first {
			v.fronts = append(v.fronts[:0], v.ends...)
		}
	}
	for len(v.scoreOfWorker) < v.config.Threads {
		v.scoreOfWorker = append(v.scoreOfWorker, layout.NewScores(v.k))
	}
}

func (v *inverted) Search(ctx context.Context) {
	v.eachRow(ctx, func(w, row int) int {
		scores, ends, skip := v.scoreOfWorker[w], v.ends, v.filter != unfiltered && v.invariant(row)
		if clear(scores); skip {
			ends = v.fronts
		}
		terms, values := v.rows.Row(row)
		for h, term := range terms {
			if list := v.postings[v.starts[term]:ends[term]]; skip && v.filter == branch {
				addMoving(scores, list, values[h], v.moving)
			} else {
				addAll(scores, list, values[h])
			}
		}
		if !skip {
			best := none
			for c, score := range scores {
				if score > best.similarity {
					best = choice{int32(c), score}
				}
			}
			v.best[row] = best
			return v.k
		}
		for _, c := range v.changed {
			if met := (choice{c, scores[c]}); met.beats(v.best[row]) {
				v.best[row] = met
			}
		}
		return len(v.changed)
	})
}

//go:noinline
func addAll(scores []float32, list []choice, value float32) {
	for _, p := range list {
		scores[p.cluster] += float32(value * p.similarity)
	}
}

//go:noinline
func addMoving(scores []float32, list []choice, value float32, moving []bool) {
	for _, p := range list {
		if moving[p.cluster] {
			scores[p.cluster] += float32(value * p.similarity)
		}
	}
}
