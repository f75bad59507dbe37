// Package leads is what a searcher remembers of its rows, so that it can skip most of them.
//
// A row's lead is its winner's score minus a bound on all losers. Its drift is the most by
// which an update can have narrowed that. A row that leads by 0.30 and drifts by 0.01 keeps
// its winner, and has 0.29 left for the next update. One that leads by 0.01 and drifts by 0.02
// is threatened: it is searched, and gets a new lead.
//
// changes.go notes how the centroids change, and drift.go turns that into each row's drift.
package leads

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
)

// Rows has a record and a lead for each row.
type Rows struct {
	records []record
	leads   []float32 // what is left of each record's lead, after the drift since
	groups  []uint8   // of each row's winner, in the table of changes
}

// record is what is known of a row from when it was last searched.
type record struct {
	winner query.Key     // 0 if the row has none, and without a score if it is only a hint
	rival  query.Ordered // a bound on all losers
	update int32         // the update that the scores belong to
}

// lead is a lower bound on the winner's score minus any loser's, but for the
// rounding of the subtraction.
func (r *record) lead() float32 { return r.winner.Score() - r.rival.Score() }

// Reset forgets all that is known. hints, if not nil, has a likely cluster for each row, or -1.
func (l *Rows) Reset(rows *csr.Unit, hints []int32, threads int) {
	n := rows.Rows()
	l.records = machine.Resize(l.records, n)
	l.leads = machine.Resize(l.leads, n)
	l.groups = machine.Resize(l.groups, n)
	if n <= query.FewRows { // A closure would cost small queries an allocation.
		l.forget(rows, hints, 0, n)
	} else {
		machine.For(threads, n, 1<<13, func(_, lo, hi int) { l.forget(rows, hints, lo, hi) })
	}
}

func (l *Rows) forget(rows *csr.Unit, hints []int32, lo, hi int) {
	for i := lo; i < hi; i++ {
		l.records[i] = record{}
		l.groups[i] = 0
		// Nothing threatens an empty row, and other rows' leads are set by their first search.
		l.leads[i] = math.MaxFloat32
		if hints != nil && hints[i] >= 0 && rows.Peaks[i] > 0 {
			l.records[i].winner = query.HintOf(hints[i])
		}
	}
}

// Best returns a row's cluster and its score when it was last searched, or -1 and 0 for an empty row.
func (l *Rows) Best(row int) (int32, float32) {
	winner := l.records[row].winner
	if winner == 0 {
		return -1, 0
	}
	return winner.Cluster(), winner.Score()
}

// Open gives each active row of a query its cell.
func (l *Rows) Open(ctx context.Context, q *query.Query) {
	set := q.Centroids
	q.Cells = machine.Resize(q.Cells, len(l.records))[:len(q.Active)]
	var anyStopped atomic.Bool
	q.EachActive(context.WithoutCancel(ctx), 1<<13, func(_, lo, hi int) {
		var stopped int32 // negative if an outdated winner is invariant
		for j, i := range q.Active[lo:hi] {
			r, cell := &l.records[i], &q.Cells[lo+j]
			changedIn := set.ChangedIn[max(r.winner.Cluster(), 0)]
			r.open(cell, q.Rows.Span(int(i)), l.leads[i], changedIn > r.update)
			if set.HasCopies() && cell.Best != 0 && !cell.Best.Scored() {
				cell.Best = query.HintOf(set.Original(cell.Best.Cluster()))
			}
			stopped |= (r.update - changedIn) & (changedIn - set.Updates)
		}
		if stopped < 0 {
			anyStopped.Store(true)
		}
	})
	if anyStopped.Load() && q.Knowledge == query.Winners {
		// Some rows were skipped while their winner moved. It has stopped since, so a
		// search of the moving centroids would miss it.
		q.ScoreHints(ctx, false)
	}
}

// open starts a row's search. lead is what drift has left of the recorded lead, and no
// loser's score has risen by more than the difference. outdated says that the winner's
// centroid has changed since it was scored, which leaves it only a hint.
func (r *record) open(cell *query.Cell, row kernels.Span, lead float32, outdated bool) {
	// Neither condition can be predicted, so both are written to compile without a branch.
	rival, risen := r.rival, query.Order(r.winner.Score()-lead+0x1p-21)
	if math.Float32bits(lead) != math.Float32bits(r.lead()) {
		rival = risen
	}
	scoreMask := ^query.Key(0)
	if outdated {
		scoreMask = math.MaxUint32
	}
	// No invariant centroid is above the last winner's old key (relaxed ICP), nor above the bound on the losers.
	bar := min(r.winner, query.Key(rival+1)<<32)
	cell.Open(row, r.winner&scoreMask, bar)
}

// Close records the results of a query, and counts the rows that have a new winner.
func (l *Rows) Close(ctx context.Context, q *query.Query) int64 {
	var moved atomic.Int64
	q.EachActive(ctx, 1<<13, func(_, lo, hi int) {
		var n int64
		for j, i := range q.Active[lo:hi] {
			cell := &q.Cells[lo+j]
			r := record{winner: cell.Best, rival: cell.Rival(), update: q.Centroids.Updates}
			if r.winner.Cluster() != l.records[i].winner.Cluster() {
				n++
			}
			l.records[i] = r
			l.leads[i] = r.lead()
			l.groups[i] = groupOf(r.winner.Cluster())
		}
		moved.Add(n)
	})
	return moved.Load()
}
