package scan

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
)

// Ranking is the best clusters of some rows, best first, in N places a row. -1 marks a free place.
type Ranking struct {
	N        int
	Clusters []int32
	Scores   []float32
}

// Rank fills in the ranking of all rows of a query, which needs no cells. An empty row gets -1 and 0.
func (m *Method) Rank(ctx context.Context, q *query.Query, all Ranking) {
	tiles, n := m.tables.tiles(q), q.Rows.Rows()
	if n <= query.FewRows { // This needs neither goroutines nor an allocation.
		m.workers[0].rankRows(q, tiles, all, 0, n)
		return
	}
	machine.Until(ctx, q.Engine.Threads, n, q.Grain(n, 256), func(w, lo, hi int) { m.workers[w].rankRows(q, tiles, all, lo, hi) })
}

func (w *worker) rankRows(q *query.Query, tiles []tile, all Ranking, lo, hi int) {
	n, set := all.N, q.Engine.Kernels
	for i := lo; i < hi; i++ {
		list := Ranking{n, all.Clusters[i*n:][:n], all.Scores[i*n:][:n]}
		clear(list.Scores)
		for j := range list.Clusters {
			list.Clusters[j] = -1
		}
		for t := 0; t < len(tiles) && q.Rows.Peaks[i] > 0; t++ {
			for _, segment := range [...]kernels.Segment{kernels.Front, kernels.Back} {
				list.take(set, w.scan(set, &tiles[t], q.Rows.Vector(i), segment), tiles[t].clusters(segment))
			}
		}
	}
}

// take enters the largest scores in the ranking of one row, until one is not good enough. It spoils scores.
func (r Ranking) take(set kernels.Set, scores []float32, clusters []int32) {
	for range min(len(scores), r.N) {
		top := set.Best(scores)
		key, at := query.KeyOf(scores[top], clusters[top]), r.N
		for at > 0 && (r.Clusters[at-1] < 0 || query.KeyOf(r.Scores[at-1], r.Clusters[at-1]) < key) {
			at--
		}
		if at == r.N {
			return
		}
		copy(r.Clusters[at+1:], r.Clusters[at:])
		copy(r.Scores[at+1:], r.Scores[at:])
		r.Clusters[at] = clusters[top]
		r.Scores[at] = scores[top]
		scores[top] = query.BelowAll
	}
}
