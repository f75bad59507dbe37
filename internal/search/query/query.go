// Package query is what a method of search is given: the centroids, and the rows to search.
//
// Each of those rows has a cell, in which the method enters every centroid that may win, and
// a bound on the others. Take a row whose last winner B scored 0.30, and whose losers were
// below 0.29. Its cell opens with B and a bar of 0.29. If the moving C then scores 0.35, the
// cell has C, and 0.30 as its bound. That is above the bar, so the row is settled, and need
// not meet the invariant centroids.
package query

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/score"
	"github.com/sivf-go/kmeans/internal/search/centroids"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// Chunk is the most rows in one call of a kernel.
	Chunk = 256
	// FewRows is a query too small to share out.
	FewRows = 16
)

// Engine is what a search runs on.
type Engine struct {
	Kernels kernels.Set
	Threads int
	Caches  layout.Caches
	Scratch *machine.Scratch // or nil
}

// Knowledge is what the cells open with.
type Knowledge int

// The degrees of knowledge.
const (
	Nothing Knowledge = iota
	Hints             // a likely winner, without its score
	Winners           // the winner from before the last update, and a bound on the losers
)

// Query is one search. It is used again for the next, to save its memory.
type Query struct {
	Engine    Engine
	Centroids *centroids.Set
	Rows      *csr.Unit
	Knowledge Knowledge

	// Active are the rows to search, ascending, and each has one of Cells. Methods know
	// a row by its place in these.
	Active []int32
	Cells  []Cell

	// Refresh has every active row meet the invariant centroids too. Only that wins
	// back the lead which drift has taken from it.
	Refresh bool
	// Slack is how far below a row's best score a bound must be to rule out a centroid.
	// That verifies more blocks, for a lead that outlasts more updates.
	Slack float32

	// Similarities counts the (row, centroid) pairs computed in all searches.
	Similarities atomic.Int64

	scorer score.Scorer
}

// MeetsAll reports whether no row can be settled by the moving centroids alone.
func (q *Query) MeetsAll() bool { return q.Knowledge != Winners || q.Refresh }

// Spans returns where some active rows lie, in the memory of room.
func (q *Query) Spans(room []kernels.Span, places []int32) []kernels.Span {
	room = room[:len(places)]
	for at, j := range places { // The cache misses of this loop overlap.
		room[at] = q.Cells[j].Span()
	}
	return room
}

// Row returns an active row.
func (q *Query) Row(place int32) layout.Vector {
	span := q.Cells[place].Span()
	return layout.Vector{Terms: q.Rows.Indices[span.Start:span.End], Values: q.Rows.Values[span.Start:span.End]}
}

// RowLength is the mean number of a row's terms, rounded up.
func (q *Query) RowLength() int { return len(q.Rows.Values)/max(q.Rows.Rows(), 1) + 1 }

// Grain is how many of n rows to hand a worker at once: at most limit, and few
// enough to balance the load and to notice cancellation.
func (q *Query) Grain(n, limit int) int {
	return max(1, min(limit, n/(4*q.Engine.Threads)+64, limit*64/q.RowLength()))
}

// EachActive calls body for ranges of at most limit places, on all threads, until ctx ends.
func (q *Query) EachActive(ctx context.Context, limit int, body func(worker, lo, hi int)) {
	machine.Until(ctx, q.Engine.Threads, len(q.Active), q.Grain(len(q.Active), limit), body)
}

// Pick sets Active to the rows that pick appends for each range of all rows.
func (q *Query) Pick(pick func(lo, hi int, picked []int32) []int32) {
	n := q.Rows.Rows()
	grain := q.Grain(n, 1<<13)
	room, counts := machine.Reuse(q.Active, n), make([]int, (n+grain-1)/grain)
	machine.For(q.Engine.Threads, n, grain, func(_, lo, hi int) { counts[lo/grain] = len(pick(lo, hi, room[lo:lo:hi])) })
	total := 0
	for part, count := range counts {
		if total < part*grain {
			copy(room[total:], room[part*grain:][:count])
		}
		total += count
	}
	q.Active = room[:total]
}

// PickAll makes every row active that is not empty.
func (q *Query) PickAll() {
	q.Pick(func(lo, hi int, picked []int32) []int32 {
		for i := lo; i < hi; i++ {
			if q.Rows.Peaks[i] > 0 {
				picked = append(picked, int32(i))
			}
		}
		return picked
	})
}

// MeetSegments has every active row meet the moving centroids, and then the
// invariant ones unless it is settled.
func (q *Query) MeetSegments(ctx context.Context, meet func(worker int, places []int32, segment kernels.Segment)) {
	const most = 4096
	everyRow := q.MeetsAll() || len(q.Centroids.Back) == 0
	rooms := make([][]int32, q.Engine.Threads)
	q.EachActive(ctx, most, func(worker, lo, hi int) {
		places := machine.Reuse(rooms[worker], hi-lo)
		rooms[worker] = places
		for at := range places {
			places[at] = int32(lo + at)
		}
		meet(worker, places, kernels.Front)
		places = places[:0]
		for j := lo; j < hi; j++ {
			if c := &q.Cells[j]; everyRow || !c.Settled() {
				c.DropBar()
				places = append(places, int32(j))
			}
		}
		meet(worker, places, kernels.Back)
	})
}

// ScoreHints gives a score to the cells that have only a hint, and whose hinted
// centroid is moving, or else invariant.
func (q *Query) ScoreHints(ctx context.Context, moving bool) {
	set := q.Centroids
	q.scorer.Kernels = q.Engine.Kernels
	q.scorer.Threads = q.Engine.Threads
	q.scorer.Scratch = cmp.Or(q.Engine.Scratch, q.scorer.Scratch)
	q.scorer.Pairs.Fill(q.Engine.Threads, len(q.Cells), len(set.Vectors), func(sink *machine.Sink[int32], lo, hi int) {
		for j := lo; j < hi; j++ {
			if best := q.Cells[j].Best; !best.Scored() && set.Moving(best.Cluster()) == moving {
				sink.Add(best.Cluster(), int32(j))
			}
		}
	})
	q.scorer.Score(ctx, q.Rows, set.Dim, set.Vectors, q.Spans, func(cluster int32, places []int32, similarities []float32) {
		for at, j := range places {
			q.Cells[j].Best = KeyOf(similarities[at], cluster)
		}
	})
}
