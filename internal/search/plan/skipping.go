package plan

import (
	"math"

	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/leads"
	"github.com/sivf-go/kmeans/internal/search/query"
)

const (
	// The slack is slackDrifts times the mean drift, within these shares of the mean score.
	slackDrifts           = 3
	leastSlack, mostSlack = 0.05, 0.15
	// Noting an update for drift bounds pays only if it is small. Fewer than mostMoved of the
	// rows may move, and the square root of the moves into a cluster, which is about how far
	// they shift its sum, must stay under mostScatter of its size. Otherwise drift exceeds most leads.
	mostMoved, mostScatter = 0.15, 0.006
	// Changes below faintShare of a term's part of the mean drift are not noted one
	// by one. They add little to it, and most are.
	faintShare = 1.0 / 32
)

// Skipper decides on drift bounds. It remembers what it measured in earlier searches of the same rows.
type Skipper struct {
	drift     float32 // the mean of the last sample
	wasted    float64 // the cost of searches since the last refresh, beyond that of skipping them
	remaining float64 // a guess at the searches still to come
	failures  int     // searches in a row in which skipping did not pay
	failedAt  int64   // the rows that moved when it was last given up; it is tried again at half as many
}

// Foresee says, from the rows that a search has moved, whether the update that follows
// is small enough to note, and up to which size its changes are faint.
func (s *Skipper) Foresee(q *query.Query, moved int64) (small bool, faint float32) {
	rows := float64(q.Rows.Rows())
	scatter := math.Sqrt(float64(moved)*float64(q.Centroids.Listed())) / rows
	if s.failures >= 2 { // The first may have been for want of slack.
		s.failures = 0
		s.failedAt = moved
	}
	small = float64(moved) < mostMoved*rows && scatter < mostScatter && (s.failedAt == 0 || 2*moved < s.failedAt)
	s.remaining = 2 * math.Log1p(float64(moved)) // Moves dwindle by a steady share.
	if s.drift == 0 {
		s.drift = float32(min(scatter, mostScatter))
	}
	return small, faintShare * s.drift / float32(math.Sqrt(float64(q.RowLength())))
}

// Last describes the last search, whose costs the next is likely to have.
type Last struct {
	Used     Method
	ScanCost float64 // see Chooser.ScanCost
	Split    int     // see block.Tables.Split
}

// rowCost is that of a row which meets some of the centroids.
func (l Last) rowCost(q *query.Query, centroids int) float64 {
	length, share := float64(q.RowLength()), float64(centroids)/float64(q.Centroids.Listed())
	if l.Used == Scan {
		return length*cost.ListTerm + share*l.ScanCost
	}
	const blocks = 2 // are verified, after packing and bounding
	return float64(1+cost.Tiles(centroids, l.Split))*(length*cost.Bound+cost.Tile) + share*blocks*(length+cost.Pair)
}

// Decision is how a search deals with drift.
type Decision struct {
	Skip    bool    // enough rows outlast the drift to repay computing it
	Refresh bool    // see query.Query
	Slack   float32 // likewise
}

// Decide weighs a sample of the last update's drift.
func (s *Skipper) Decide(q *query.Query, sample leads.Sample, last Last) (d Decision) {
	s.drift = sample.Drift
	if slackDrifts*sample.Drift < 2*mostSlack*sample.Score {
		d.Slack = min(max(slackDrifts*sample.Drift, leastSlack*sample.Score), mostSlack*sample.Score)
	}
	frontCost, driftCost := last.rowCost(q, len(q.Centroids.Front)), float64(q.RowLength())*cost.Drift
	d.Refresh = s.refreshPays(q, sample, last, (1-sample.Skipped)*max(0, frontCost-driftCost))
	d.Skip = sample.Skipped*frontCost > driftCost || d.Refresh
	s.failures++
	if d.Skip {
		s.failures = 0
	}
	return d
}

// refreshPays is told the waste of a row in this search. A refresh needs a drift so small that the new
// leads will last. It is then done if it is cheap, or if searches that it would have saved have already
// cost as much as it does, and as many are likely to follow.
func (s *Skipper) refreshPays(q *query.Query, sample leads.Sample, last Last, waste float64) bool {
	set := q.Centroids
	s.wasted += waste
	price := (1-sample.Skipped)*last.rowCost(q, set.Listed()) + 2*cost.Entry*float64(set.Entries)/float64(q.Rows.Rows())
	cheap := last.Used != Scan && cost.Tiles(set.Listed(), 0) == 1 && 2*set.Entries < len(q.Rows.Values)
	lasting := 8*sample.Drift < mostSlack*sample.Score
	pays := len(set.Back) > 0 && lasting && (cheap || min(s.wasted, s.remaining*waste) > price)
	if pays || len(set.Back) == 0 {
		s.wasted = 0
	}
	return pays
}

// FirstSlack serves a first search from hints, once its rows have a score.
// Hints mostly come from refinement, after which the updates are small.
func FirstSlack(q *query.Query) float32 {
	var scores, rows float32
	for j := 0; j < len(q.Cells); j += cost.SampleStride(len(q.Cells)) {
		scores += q.Cells[j].Best.Score()
		rows++
	}
	return max(0, leastSlack*scores/max(rows, 1))
}
