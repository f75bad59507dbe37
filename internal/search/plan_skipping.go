package search

import (
	"math"

	"github.com/sivf-go/kmeans/kernels"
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

// skipping is the part of the planner that decides on drift bounds.
type skipping struct {
	// slack is how far below a row's best score the filter looks. That verifies
	// more blocks, for a lead that outlasts more updates.
	slack float32
	// refresh has the active rows meet the invariant centroids too. Only that
	// wins back the lead which drift has taken from them.
	refresh bool

	drift     float32 // the mean of the last sample
	scanCost  float64 // of a row that meets every centroid in the scan, when that was last measured
	wasted    float64 // the cost of searches since the last refresh, beyond that of skipping them
	remaining float64 // a guess at the searches still to come
	failures  int     // searches in a row in which skipping did not pay
	failedAt  int64   // the rows that moved when it was last given up; it is tried again at half as many
}

// foresee says, from the rows that a search has moved, how to note the update that follows.
func (p *skipping) foresee(s *Searcher, moved int64) {
	if s.changes.clusters == nil {
		return
	}
	rows := float64(len(s.records))
	scatter := math.Sqrt(float64(moved)*float64(s.listed())) / rows
	if p.failures >= 2 { // The first may have been for want of slack.
		p.failures, p.failedAt = 0, moved
	}
	small := float64(moved) < mostMoved*rows && scatter < mostScatter && (p.failedAt == 0 || 2*moved < p.failedAt)
	s.changes.wanted = !s.PlainICP && (small || s.AlwaysSkip)
	p.remaining = 2 * math.Log1p(float64(moved)) // Moves dwindle by a steady share.
	if p.drift == 0 {
		p.drift = float32(min(scatter, mostScatter))
	}
	s.changes.faint = faintShare * p.drift / float32(math.Sqrt(float64(s.rowLength())))
}

// skippingPays reports whether enough rows outlast the last update's drift to
// repay computing it. It also sets the slack, and whether to refresh.
func (p *skipping) skippingPays(s *Searcher) bool {
	if p.slack, p.refresh = 0, false; !s.current || !s.changes.known {
		return false
	}
	skipped, score := p.sampleDrift(s)
	if slackDrifts*p.drift < 2*mostSlack*score {
		p.slack = min(max(slackDrifts*p.drift, leastSlack*score), mostSlack*score)
	}
	front, drift := p.searchCost(s, len(s.front)), float64(s.rowLength())*costDrift

	// A refresh needs a drift so small that the new leads will last. It is then done if it is
	// cheap, or if searches that it would have saved have already cost as much as it does, and
	// as many are likely to follow.
	waste := (1 - skipped) * max(0, front-drift)
	refreshCost := (1-skipped)*p.searchCost(s, s.listed()) + 2*costEntry*float64(s.entries)/float64(len(s.records))
	p.wasted += waste
	cheap := s.used != Scan && tilesFor(s.listed(), 0) == 1 && 2*s.entries < len(s.rows.Values)
	p.refresh = len(s.back) > 0 && 8*p.drift < mostSlack*score && (cheap || min(p.wasted, p.remaining*waste) > refreshCost)
	if p.refresh || len(s.back) == 0 {
		p.wasted = 0
	}
	pays := skipped*front > drift || p.refresh || s.AlwaysSkip
	if p.failures++; pays {
		p.failures = 0
	}
	return pays
}

// searchCost is that of a row which meets some of the centroids, by the method of the last search.
func (p *skipping) searchCost(s *Searcher, centroids int) float64 {
	length, share := float64(s.rowLength()), float64(centroids)/float64(s.listed())
	if s.used == Scan {
		return length*costListTerm + share*p.scanCost
	}
	const blocks = 2 // are verified, after packing and bounding
	return float64(1+tilesFor(centroids, s.whole.wantedSplit))*(length*costBound+costTile) + share*blocks*(length+costPair)
}

// sampleDrift measures the drift on a sample of rows. It returns the share that
// would be skipped, and their mean score.
func (p *skipping) sampleDrift(s *Searcher) (skipped float64, score float32) {
	var rows []int
	var groups []uint8
	var spans []kernels.Span
	for i := 0; i < len(s.records); i += len(s.records)/sampleRows + 1 {
		if s.records[i].winner != 0 {
			rows, groups, spans = append(rows, i), append(groups, s.groups[i]), append(spans, Span(s.rows, i))
		}
	}
	var drifts [sampleRows]float32
	Must(s.Kernels.Drift(drifts[:], s.changes.table, Entries(s.rows), spans, groups))
	share := 1 / float32(max(len(rows), 1))
	p.drift = 0
	for j, i := range rows {
		if p.drift, score = p.drift+share*drifts[j], score+share*scoreOf(s.records[i].winner); drifts[j] < s.leads[i] {
			skipped += float64(share)
		}
	}
	return skipped, score
}

// setFirstSlack serves a first search from hints, once its rows have a score.
// Hints mostly come from refinement, after which the updates are small.
func (p *skipping) setFirstSlack(s *Searcher) {
	if !s.known || s.current || s.changes.clusters == nil {
		return
	}
	var scores, rows float32
	for j := 0; j < len(s.cells); j += len(s.cells)/sampleRows + 1 {
		scores, rows = scores+scoreOf(s.cells[j].best), rows+1
	}
	p.slack = max(0, leastSlack*scores/rows)
}
