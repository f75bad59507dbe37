package search

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
)

// Top writes each row's n best clusters and similarities, best first, to n
// places a row. An empty row gets -1 and 0. n is at most the number of
// centroids, and above 1 the index must have KeepCopies.
func (s *Searcher) Top(ctx context.Context, n int, clusters []int32, similarities []float32) {
	if n == 1 && (len(s.records) > sampleRows || s.plan.choose(s) != Scan) {
		s.Search(ctx)
		for i := range s.records {
			clusters[i], similarities[i] = s.Best(i)
		}
		return
	}
	s.buildFiles()
	if len(s.records) <= fewRows { // without goroutines or allocation
		s.topRows(s.workers[0], 0, len(s.records), n, clusters, similarities)
		return
	}
	machine.Until(ctx, s.Threads, len(s.records), s.grain(len(s.records), 256), func(w, lo, hi int) {
		s.topRows(s.workers[w], lo, hi, n, clusters, similarities)
	})
}

// fewRows is a query too small to share out.
const fewRows = 16

func (s *Searcher) topRows(w *worker, lo, hi, n int, clusters []int32, similarities []float32) {
	for i := lo; i < hi; i++ {
		list := ranking{clusters[i*n:][:n], similarities[i*n:][:n]}
		for j := range n {
			list.clusters[j], list.scores[j] = -1, 0
		}
		for t := 0; t < len(s.files.tiles) && s.rows.Peaks[i] > 0; t++ {
			tile := &s.files.tiles[t]
			for _, segment := range [...]kernels.Segment{kernels.Front, kernels.Back} {
				list.take(s.Kernels, s.scan(w, tile, s.rows.Vector(i), segment), tile.clusters(segment))
			}
		}
	}
}

// ranking is the best clusters so far, best first; -1 marks a free place.
type ranking struct {
	clusters []int32
	scores   []float32
}

// take enters the largest scores until one is not good enough. It spoils scores.
func (r ranking) take(set kernels.Set, scores []float32, clusters []int32) {
	for range min(len(scores), len(r.scores)) {
		top := set.Best(scores)
		k, at := keyOf(scores[top], clusters[top]), len(r.scores)
		for at > 0 && (r.clusters[at-1] < 0 || keyOf(r.scores[at-1], r.clusters[at-1]) < k) {
			at--
		}
		if at == len(r.scores) {
			return
		}
		copy(r.clusters[at+1:], r.clusters[at:])
		copy(r.scores[at+1:], r.scores[at:])
		r.clusters[at], r.scores[at], scores[top] = clusters[top], scores[top], belowAll
	}
}
