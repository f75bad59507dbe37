package search

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/mem"
	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// cell is what a searcher knows of a row.
type cell struct {
	best  key    // the winner so far
	last  key    // the winner of the last search
	fresh uint32 // ordered bound on the losers met in this search
	rival uint32 // ordered bound on all losers of the last search
}

// settled reports whether the winner beats every invariant centroid unseen.
// They all lost to last (relaxed ICP), and none scores above rival.
func (c *cell) settled() bool { return c.best >= c.last || uint32(c.best>>32) > c.rival }

// Searcher finds the best centroid of each of a set of rows, and remembers
// enough to do less after the index's next Set. It serves one goroutine.
type Searcher struct {
	*Index
	rows    *csr.Unit
	cells   []cell
	workers []*worker
	known   bool // cells hold winners or hints
	current bool // cells hold the winners from before the last Set
	plan    planner
	order   []uint64

	// Used is the method of the last search.
	Used Algorithm
	// Similarities counts the (row, centroid) pairs computed in all searches.
	Similarities atomic.Int64
}

// chunk is the number of rows in one call of the verify kernel.
const chunk = 256

// worker is one goroutine's scratch memory.
type worker struct {
	scores  []float32
	panel   layout.Panel
	vectors []layout.Vector
	rows    []int32
	terms   []int32
	values  []float32
	spans   [chunk]kernels.Span
	sums    [chunk]kernels.Sums
	queues  [][]int32 // rows to verify, for each block
	pending [2]batch  // rows to bound against the moving centroids, and against all
}

// NewSearcher returns a searcher of the index, to be given rows by Reset.
func NewSearcher(index *Index) *Searcher {
	s := &Searcher{Index: index, workers: make([]*worker, index.Threads)}
	for w := range s.workers {
		s.workers[w] = new(worker)
	}
	return s
}

// Reset gives the searcher its rows and forgets all else. hints, if not nil,
// has a likely cluster for each row that is not empty.
func (s *Searcher) Reset(rows *csr.Unit, hints []int32) {
	s.rows, s.cells, s.known, s.current, s.plan = rows, mem.Resize(s.cells, rows.Rows()), hints != nil, false, planner{}
	clear(s.cells)
	for i, c := range hints {
		if c >= 0 {
			s.cells[i].best = keyOf(0, c)
		}
	}
}

// Best returns a row's cluster and score, or -1 and 0 for an empty row.
func (s *Searcher) Best(row int) (int32, float32) {
	best := s.cells[row].best
	if best == 0 {
		return -1, 0
	}
	return clusterOf(best), scoreOf(best)
}

// Search finds every row's best centroid. Call it once after each Set. If ctx
// ends, results are void until the next Reset.
func (s *Searcher) Search(ctx context.Context) {
	s.Used = s.choose()
	if s.Used == Block && !s.filterSearch(ctx) {
		s.Used = s.fallback()
	}
	if s.Used == Block && !s.shared {
		s.files, s.panels, s.filesOK, s.panelsOK = nil, nil, false, false
	}
	if s.Used != Block {
		s.exhaustiveSearch(ctx)
	}
	s.known, s.current = true, true
}

// open starts a row's search, and reports whether its last winner's score is
// out of date.
func (s *Searcher) open(c *cell) bool {
	c.last, c.fresh = c.best, 0
	if c.best != 0 && (!s.current || s.moving[clusterOf(c.best)]) {
		c.best = 0
		return true
	}
	return false
}

// closeCells ends the rows' search.
func closeCells(cells []cell) {
	for i := range cells {
		cells[i].rival = max(cells[i].rival, cells[i].fresh)
	}
}

func (s *Searcher) row(i int32) layout.Vector {
	terms, values := s.rows.Row(int(i))
	return layout.Vector{Terms: terms, Values: values}
}

// grain is the number of rows to hand a worker at once: at most limit, and
// few enough to balance the load and to notice cancellation.
func (s *Searcher) grain(limit int) int {
	n := len(s.cells)
	return max(1, min(limit, n/(4*s.Threads)+64, limit*64*n/(len(s.rows.Values)+1)))
}

func (s *Searcher) eachRange(ctx context.Context, limit int, body func(w *worker, lo, hi int)) {
	par.Until(ctx, s.Threads, len(s.cells), s.grain(limit), func(w, lo, hi int) { body(s.workers[w], lo, hi) })
}

// offer enters a pair in a row's contest. Workers may do so at once; the outcome
// does not depend on their order.
func (c *cell) offer(k key) {
	for {
		best := atomic.LoadUint64(&c.best)
		if k < best {
			c.raise(uint32(k >> 32))
		}
		if k <= best {
			return
		}
		if atomic.CompareAndSwapUint64(&c.best, best, k) {
			c.raise(uint32(best >> 32))
			return
		}
	}
}

// enter is offer and raise, for a row that no other worker has.
func (c *cell) enter(k key, second uint32) {
	if c.fresh = max(c.fresh, second); k != c.best {
		c.best, c.fresh = max(c.best, k), max(c.fresh, uint32(min(c.best, k)>>32))
	}
}

// keepRival carries over the bound on the centroids that the row will not meet.
func (c *cell) keepRival(meetsAll bool) {
	if c.rival = min(c.rival, uint32(c.last>>32)); meetsAll {
		c.rival = 0
	}
}

// raise notes a loser's ordered score.
func (c *cell) raise(score uint32) {
	for {
		old := atomic.LoadUint32(&c.fresh)
		if score <= old || atomic.CompareAndSwapUint32(&c.fresh, old, score) {
			return
		}
	}
}

// verify runs rows through a panel of the given clusters, which ascend.
// If shared, other workers may be verifying the same rows.
func (s *Searcher) verify(w *worker, panel *layout.Panel, clusters, rows []int32, shared bool) {
	all := layout.Vector{Terms: s.rows.Indices, Values: s.rows.Values}
	bonus := s.bonus(clusters)
	s.Similarities.Add(int64(len(rows) * len(clusters)))
	for part := range slices.Chunk(rows, chunk) {
		var floors [chunk]key
		for j, i := range part { // The cache misses of this loop overlap.
			w.spans[j] = kernels.Span{Start: s.rows.Offsets[i], End: s.rows.Offsets[i+1]}
			floors[j] = atomic.LoadUint64(&s.cells[i].best)
		}
		must(s.Kernels.Verify(w.sums[:], panel, all, w.spans[:len(part)]))
		for j, i := range part {
			sums, c := &w.sums[j], &s.cells[i]
			best, second := keyOf(sums.Best, clusters[sums.Lane]), ordered(sums.Second)
			if s.gains != nil {
				if best, second = 0, ordered(sums.Best+bonus); second >= uint32(floors[j]>>32) {
					best, second = s.bestGain(int(i), clusters, sums.Lanes[:], int(sums.Lane), bonus)
				}
			}
			if shared {
				c.offer(best)
				c.raise(second)
			} else {
				c.enter(best, second)
			}
		}
	}
}

// bonus is the most by which a score in any of the clusters exceeds the similarity.
func (x *Index) bonus(clusters []int32) (most float32) {
	for i := 0; x.gains != nil && i < len(clusters); i++ {
		most = max(most, x.gains.bonus(clusters[i]))
	}
	return most
}

// bestGain returns the best pair by Hartigan's score, and an ordered bound on
// the others. top is the place of the highest similarity.
func (s *Searcher) bestGain(row int, clusters []int32, similarities []float32, top int, bonus float32) (key, uint32) {
	best := keyOf(s.gains.score(row, clusters[top], similarities[top]), clusters[top])
	second, floor, rest := uint32(0), scoreOf(best), float32(math.Inf(-1))
	for j, similarity := range similarities[:len(clusters)] {
		if j == top {
			continue
		}
		if most := similarity + bonus; most < floor {
			if most > rest {
				rest = most
			}
			continue
		}
		k := keyOf(s.gains.score(row, clusters[j], similarity), clusters[j])
		best, second = max(best, k), max(second, uint32(min(best, k)>>32))
		floor = scoreOf(best)
	}
	return best, max(second, ordered(rest))
}
