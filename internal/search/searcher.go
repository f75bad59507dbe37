package search

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Searcher finds the best centroid of each of a set of rows, and remembers
// enough to do less after the index's next Set. It serves one goroutine.
type Searcher struct {
	*Index
	rows    *csr.Unit
	records []record
	leads   []float32 // of each row: what is left of its record's lead, after the drift since
	groups  []uint8   // of each row's winner, in the table of changes
	known   bool      // records hold winners or hints
	current bool      // records hold the winners from before the last Set

	// The rows of this search, ascending, and a cell for each. Methods know a row
	// by its place in these.
	active []int32
	cells  []cell

	plan    planner
	workers []*worker
	scorer  Scorer

	used    Algorithm
	skipped bool

	// Similarities counts the (row, centroid) pairs computed in all searches.
	Similarities atomic.Int64
}

// NewSearcher returns a searcher of the index, to be given rows by Reset.
func NewSearcher(index *Index) *Searcher {
	s := &Searcher{Index: index, workers: make([]*worker, index.Threads), scorer: Scorer{Config: index.Config}}
	for w := range s.workers {
		s.workers[w] = new(worker)
	}
	return s
}

// Reset gives the searcher its rows and forgets all else. hints, if not nil,
// has a likely cluster for each row, or -1.
func (s *Searcher) Reset(rows *csr.Unit, hints []int32) {
	n := rows.Rows()
	s.rows, s.records, s.leads, s.groups = rows, machine.Resize(s.records, n), machine.Resize(s.leads, n), machine.Resize(s.groups, n)
	s.known, s.current, s.skipped, s.plan = hints != nil, false, false, planner{}
	if n <= fewRows { // A closure would cost small queries an allocation.
		s.forget(hints, 0, n)
	} else {
		machine.For(s.Threads, n, 1<<13, func(_, lo, hi int) { s.forget(hints, lo, hi) })
	}
}

func (s *Searcher) forget(hints []int32, lo, hi int) {
	for i := lo; i < hi; i++ {
		// Nothing threatens an empty row, and other rows' leads are set by their first search.
		s.records[i], s.leads[i] = record{}, math.MaxFloat32
		if hints != nil && hints[i] >= 0 && s.rows.Peaks[i] > 0 {
			s.records[i].winner = hintOf(hints[i])
		}
	}
}

// Best returns a row's cluster and score, or -1 and 0 for an empty row.
func (s *Searcher) Best(row int) (int32, float32) {
	winner := s.records[row].winner
	if winner == 0 {
		return -1, 0
	}
	return clusterOf(winner), scoreOf(winner)
}

// Report describes the last search.
type Report struct {
	Used     Algorithm
	Searched []int32 // rows, ascending; Best is as it was for all others
	Skipped  bool    // rows have been skipped since Reset, so Best may give an old score
}

// Report describes the last search.
func (s *Searcher) Report() Report { return Report{s.used, s.active, s.skipped} }

// Search finds every row's best centroid. Call it once after each Set. If ctx
// ends, results are void until the next Reset.
func (s *Searcher) Search(ctx context.Context) {
	if s.plan.skippingPays(s) {
		s.pickRows(s.threatenedRows)
		s.skipped = true
	} else {
		s.pickRows(s.allRows)
	}
	s.openCells(ctx)
	if s.used = s.plan.choose(s); ctx.Err() == nil && !methods[s.used].search(ctx, s) {
		s.used = s.plan.fallback(s)
		methods[s.used].search(ctx, s)
	}
	s.plan.foresee(s, s.closeCells(ctx))
	s.known, s.current = true, true
}

// pickRows sets active to the rows that pick appends for each range.
func (s *Searcher) pickRows(pick func(w *worker, lo, hi int, picked []int32) []int32) {
	n, grain := len(s.records), s.grain(len(s.records), 1<<13)
	room, counts := machine.Reuse(s.active, n), make([]int, (n+grain-1)/grain)
	machine.For(s.Threads, n, grain, func(w, lo, hi int) { counts[lo/grain] = len(pick(s.workers[w], lo, hi, room[lo:lo:hi])) })
	total := 0
	for part, count := range counts {
		if total < part*grain {
			copy(room[total:], room[part*grain:][:count])
		}
		total += count
	}
	s.active = room[:total]
}

// allRows picks the rows that are not empty.
func (s *Searcher) allRows(_ *worker, lo, hi int, picked []int32) []int32 {
	for i := lo; i < hi; i++ {
		if s.rows.Peaks[i] > 0 {
			picked = append(picked, int32(i))
		}
	}
	return picked
}

// openCells gives each active row a cell.
func (s *Searcher) openCells(ctx context.Context) {
	s.cells = machine.Resize(s.cells, len(s.records))[:len(s.active)]
	var stopped atomic.Bool
	s.eachActive(context.WithoutCancel(ctx), 1<<13, func(_ *worker, lo, hi int) {
		var missed int32 // negative if an outdated winner is invariant
		for j, i := range s.active[lo:hi] {
			r := &s.records[i]
			changedIn := s.changedIn[max(clusterOf(r.winner), 0)]
			s.cells[lo+j].open(r, Span(s.rows, int(i)), s.leads[i], changedIn > r.update)
			if c := &s.cells[lo+j]; s.original != nil && c.best != 0 && !c.scored() {
				c.best = hintOf(s.original[clusterOf(c.best)])
			}
			missed |= (r.update - changedIn) & (changedIn - s.updates)
		}
		if missed < 0 {
			stopped.Store(true)
		}
	})
	if stopped.Load() && s.current {
		// Some rows were skipped while their winner moved. It has stopped since, so a
		// search of the moving centroids would miss it.
		s.scoreWinners(ctx, false)
	}
}

// scoreWinners gives a score to the cells that have only a hint, and whose last
// winner is moving, or else invariant.
func (s *Searcher) scoreWinners(ctx context.Context, moving bool) {
	s.scorer.Pairs.Fill(s.Threads, len(s.cells), len(s.centroids), func(sink *machine.Sink[int32], lo, hi int) {
		for j := lo; j < hi; j++ {
			if c := &s.cells[j]; !c.scored() && s.moving[clusterOf(c.best)] == moving {
				sink.Add(clusterOf(c.best), int32(j))
			}
		}
	})
	s.scorer.Score(ctx, s.rows, s.dim, s.centroids, s.spans, func(cluster int32, places []int32, similarities []float32) {
		for at, j := range places {
			s.cells[j].best = keyOf(similarities[at], cluster)
		}
	})
}

// closeCells records the results, and counts the rows that have a new winner.
func (s *Searcher) closeCells(ctx context.Context) int64 {
	var moved atomic.Int64
	s.eachActive(ctx, 1<<13, func(_ *worker, lo, hi int) {
		var n int64
		for j, i := range s.active[lo:hi] {
			r := s.cells[lo+j].close(s.updates)
			if clusterOf(r.winner) != clusterOf(s.records[i].winner) {
				n++
			}
			s.records[i], s.leads[i], s.groups[i] = r, r.lead(), groupOf(clusterOf(r.winner))
		}
		moved.Add(n)
	})
	return moved.Load()
}

// spans returns where some active rows lie, in the memory of room.
func (s *Searcher) spans(room []kernels.Span, places []int32) []kernels.Span {
	room = room[:len(places)]
	for at, j := range places { // The cache misses of this loop overlap.
		room[at] = s.cells[j].span()
	}
	return room
}

// row returns an active row.
func (s *Searcher) row(place int32) layout.Vector {
	span := s.cells[place].span()
	return layout.Vector{Terms: s.rows.Indices[span.Start:span.End], Values: s.rows.Values[span.Start:span.End]}
}

// rowLength is the mean number of a row's terms, rounded up.
func (s *Searcher) rowLength() int { return len(s.rows.Values)/max(len(s.records), 1) + 1 }

// grain is how many of n rows to hand a worker at once: at most limit, and few
// enough to balance the load and to notice cancellation.
func (s *Searcher) grain(n, limit int) int {
	return max(1, min(limit, n/(4*s.Threads)+64, limit*64/s.rowLength()))
}

func (s *Searcher) eachActive(ctx context.Context, limit int, body func(w *worker, lo, hi int)) {
	machine.Until(ctx, s.Threads, len(s.active), s.grain(len(s.active), limit), func(w, lo, hi int) { body(s.workers[w], lo, hi) })
}
