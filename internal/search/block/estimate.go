package block

import (
	"math"
	"math/bits"

	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/query"
)

// splitSurvival is the share of surviving blocks that is left when each gets twice the columns.
const splitSurvival = 0.6

// Estimate is what the rest of a search would take.
type Estimate struct {
	Cost  float64 // of a row
	Share float64 // of the centroids that a row meets for that
	split int     // of the filter, at that cost
}

// Estimate runs a sample of the active rows through the filter, and finds the split that suits them best.
func (m *Method) Estimate(q *query.Query) Estimate {
	f, set := m.first, q.Centroids
	if f.blocks() == 0 || len(q.Active) == 0 {
		return Estimate{split: f.split}
	}
	m.survivors = m.sampleSurvivors(q)
	length, active := float64(q.RowLength()), float64(len(q.Active))
	costOf := func(split int) float64 {
		bounding := float64(cost.Tiles(len(f.clusters), split)) * (length*cost.Bound + cost.Tile)
		return bounding + m.survivors*math.Pow(splitSurvival, float64(split-f.split))*(length+cost.Pair)
	}
	best := Estimate{Cost: costOf(f.split), Share: float64(len(f.clusters)) / float64(set.Listed()), split: f.split}
	if m.tables.Shared {
		return best
	}
	refilling := cost.Entry * float64(set.Entries) * best.Share / active
	for split := range m.tables.mostSplit(q, f) + 1 {
		clearing := float64(cost.Tiles(len(f.clusters), split)*f.lines) * cost.Line / active
		if total := costOf(split) + refilling + clearing; total < 0.9*best.Cost {
			best.Cost = total
			best.split = split
		}
	}
	return best
}

// sampleSurvivors returns the mean number of blocks that survive for a sample
// of the active rows, beside the one that they have met.
func (m *Method) sampleSurvivors(q *query.Query) float64 {
	f, b := m.first, &m.workers[0].batch
	b.rows = b.rows[:0]
	for j := 0; j < len(q.Active); j += cost.SampleStride(len(q.Active)) {
		b.rows = append(b.rows, int32(j))
	}
	b.pack(q, f)
	b.markMet(q, f, true)
	pairs := 0
	for t := range f.tileCount() {
		b.bound(q, f, t)
		for j, mask := range b.masks {
			pairs += bits.OnesCount64(f.survivors(t, b.unmet(j, t, mask)))
		}
	}
	return float64(pairs) / float64(len(b.rows))
}
