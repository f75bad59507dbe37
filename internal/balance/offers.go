package balance

import (
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/balance/auction"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/shortlist"
)

// Data differ widely in how far their clusters lie apart. So offers are measured in spreads, where
// the spread is the mean row's worth to its best listed cluster less that to its worst.
const (
	spreadUnits = 1 << 16
	// firstRaise is by how much a bid exceeds what it must.
	firstRaise = spreadUnits / 32
	// A cluster that is not listed is taken to be worth unlistedDrop spreads less than the mean row's worst listed one.
	unlistedDrop = 0.25
	// A row without weight counts as lightest times the mean row, so that it still goes where it fits.
	lightest = 1e-3
)

// makeOffers turns the similarities in the lists of some rows into what they offer: how much
// more they add to a listed cluster than to any other. A list of fewer than full clusters has all that suit its row at all. Collective.
func (b *Balancer) makeOffers(rows []int32, full int32) {
	p := b.partition
	best, worst := b.findWorths(rows, full)
	spread := max(best-worst, 1e-6)
	unlisted := float32(worst - float64(unlistedDrop*spread))
	meanWeight := p.Mass / float64(p.UsableRows)
	machine.For(p.Threads, len(rows), 1<<12, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			list := &b.table.Lists[j]
			scores, floor := list.Scores[:list.N], unlisted
			if list.N < full {
				floor = min(floor, 0)
			}
			for _, worth := range scores {
				floor = min(floor, worth)
			}
			scale := float32(max(p.Weight(int(rows[j]))/meanWeight, lightest) * spreadUnits / spread)
			for slot, worth := range scores {
				scores[slot] = min((worth-floor)*scale, auction.MostValue)
			}
		}
	})
}

// findWorths replaces the listed similarities by worths, and returns the means of the rows' best and worst. Collective.
func (b *Balancer) findWorths(rows []int32, full int32) (best, worst float64) {
	const one = 1 << 30 // Sums are integers, so that their order does not matter.
	p := b.partition
	var bests, worsts, listed atomic.Int64
	machine.For(p.Threads, len(rows), 1<<12, func(_, lo, hi int) {
		var sumOfBests, sumOfWorsts, count int64
		for j := lo; j < hi; j++ {
			if list := &b.table.Lists[j]; list.N > 0 {
				best, worst := b.toWorths(list, int(rows[j]))
				if list.N < full {
					worst = min(worst, 0)
				}
				sumOfBests += int64(best * one)
				sumOfWorsts += int64(worst * one)
				count++
			}
		}
		bests.Add(sumOfBests)
		worsts.Add(sumOfWorsts)
		listed.Add(count)
	})
	sums := ranks.Sum(p.Group, []int64{bests.Load(), worsts.Load(), listed.Load()})
	unit := float64(max(sums[2], 1)) * one
	return float64(float64(sums[0]) / unit), float64(float64(sums[1]) / unit)
}

// toWorths is findWorths for the list of row i.
func (b *Balancer) toWorths(list *shortlist.List, i int) (best, worst float32) {
	p := b.partition
	best, worst = -1, 1
	for slot, c := range list.Clusters[:list.N] {
		weight := p.Weight(i)
		if c == p.Labels[i] {
			weight = -weight
		}
		// The triangle inequality bounds a worth, but rounding may not.
		worth := max(-1, min(1, float32(shortlist.Worth(p.Norms[c], list.Scores[slot], weight))))
		list.Scores[slot] = worth
		best = max(best, worth)
		worst = min(worst, worth)
	}
	return best, worst
}
