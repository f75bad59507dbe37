package search

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// method is a way to search. It enters in each cell every centroid that may win,
// and a bound on the others. If it finds itself unfit for the data it reports
// false, and leaves the cells open for another.
type method interface {
	search(ctx context.Context, s *Searcher) (done bool)
}

var methods = map[Algorithm]method{Scan: scanMethod{}, Block: blockMethod{}, Dense: denseMethod{}}

// chunk is the most rows in one call of a kernel.
const chunk = 256

// worker is one goroutine's scratch memory.
type worker struct {
	scores    []float32
	touches   []touch
	panel     layout.Panel
	vectors   []layout.Vector
	places    []int32
	terms     []int32
	spans     [chunk]kernels.Span
	sums      [chunk]kernels.Sums
	tally     *kernels.Tally
	queues    [][]int32 // rows to verify, for each block
	batch     batch
	unsettled []int32 // rows for the batch after it
}

// meetSegments has every active row meet the moving centroids, and then the
// invariant ones unless it is settled.
func (s *Searcher) meetSegments(ctx context.Context, meet func(w *worker, places []int32, segment kernels.Segment)) {
	everyRow := !s.current || s.plan.refresh || len(s.back) == 0
	s.eachActive(ctx, 4096, func(w *worker, lo, hi int) {
		w.places = w.places[:0]
		for j := lo; j < hi; j++ {
			w.places = append(w.places, int32(j))
		}
		meet(w, w.places, kernels.Front)
		w.places = w.places[:0]
		for j := lo; j < hi; j++ {
			if c := &s.cells[j]; everyRow || !c.settled() || s.PlainICP && s.moving[clusterOf(s.records[s.active[j]].winner)] {
				c.bar, w.places = 0, append(w.places, int32(j))
			}
		}
		meet(w, w.places, kernels.Back)
	})
}

// verify runs rows through a panel of the given clusters, which ascend.
// If shared, other workers may be verifying the same rows.
func (s *Searcher) verify(w *worker, panel *layout.Panel, clusters, places []int32, shared bool) {
	s.Similarities.Add(int64(len(places) * len(clusters)))
	for part := range slices.Chunk(places, chunk) {
		Must(s.Kernels.Verify(w.sums[:], panel, Entries(s.rows), s.spans(w.spans[:], part)))
		for at, j := range part {
			sums := &w.sums[at]
			if best, second := keyOf(sums.Best, clusters[sums.Lane]), ordered(sums.Second); shared {
				s.cells[j].offer(best, second)
			} else {
				s.cells[j].enter(best, second)
			}
		}
	}
}
