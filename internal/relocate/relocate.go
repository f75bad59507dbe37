// Package relocate moves whole clusters to where they are worth more.
//
// Moving single rows cannot mend a start that put two centroids among the apples, and
// one between the cars and the trains. Say that merging the two clusters of apples loses
// 0.1 of the objective, and that splitting the cars from the trains gains 30. Doing both
// keeps the number of clusters, and gains 29.9.
//
// A turn finds a good split of each cluster (split.go) and its cheapest merge (merge.go).
// It pairs the cheapest merges with the best splits, for as long as that gains. No cluster
// takes part twice, so the gains add up.
package relocate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
)

const (
	// lastingShare of a merge's loss is expected to last. Refinement wins back the rest,
	// as the merged rows find better clusters.
	lastingShare = 0.7
	// Another turn is due once the objective has risen by some share, this turn's gain included. A turn
	// takes time in proportion to the entries, so that is gainPerEntry for each, within limits.
	gainPerEntry, leastGain, mostGain = 6e-10, 0.0025, 0.02
	// It is due at once if the mean relocation has gained glaringShare of the mean cluster's
	// objective. The clusters then lie well apart, and any fault that is left is a clear one.
	glaringShare = 0.2
)

// LeastClusters is two to merge, and one to split.
const LeastClusters = 3

// rounding is the share of the clusters' lengths that must not pass for a gain.
const rounding = 1e-5

// relocation frees a cluster by a merge, and gives it the second half of another.
type relocation struct {
	merge merge
	split int32
	gain  float64
}

// Outcome describes a turn.
type Outcome struct {
	Relocated int   // clusters; with none, the partition has not been touched
	Moved     int64 // rows of all ranks
	// AgainAbove is the objective from which another turn is likely to be worth its cost.
	AgainAbove float64
}

// Turn relocates the clusters that gain by it. If ctx ends on some rank, it reports
// false, and the partition is as it was. Collective.
func Turn(ctx context.Context, p *cluster.Partition, config search.Config) (Outcome, bool) {
	merges := findMerges(ctx, p, config)
	cheapest := math.Inf(1)
	if len(merges) > 0 {
		cheapest = merges[0].loss
	}
	splits := findSplits(ctx, p, lastingShare*cheapest)
	cancelled := ranks.Any(p.Group, ctx.Err() != nil)
	if cancelled {
		return Outcome{}, false
	}
	chosen := affordable(pairUp(merges, splits.gains, p.Norms))
	before := p.Objective()
	againGain := min(max(gainPerEntry*float64(p.Entries), leastGain), mostGain)
	outcome := Outcome{Relocated: len(chosen), AgainAbove: before + float64(againGain*before)}
	if len(chosen) == 0 {
		return outcome, true
	}
	labels, moved := relabel(p, chosen, splits.second)
	p.MoveTo(labels)
	gain := p.Objective() - before
	if gain <= 0 { // The splits were found in float32.
		p.Undo()
		return outcome, true
	}
	outcome.Moved = moved
	if gain/float64(len(chosen)) > glaringShare*before/float64(len(p.Norms)) {
		outcome.AgainAbove = before
	}
	return outcome, true
}

// pairUp matches the merges, cheapest first, with the best splits. No cluster takes part twice.
func pairUp(merges []merge, gains, norms []float64) (pairs []relocation) {
	best := make([]int32, len(gains))
	for c := range best {
		best[c] = int32(c)
	}
	slices.SortFunc(best, func(a, b int32) int { return cmp.Or(cmp.Compare(gains[b], gains[a]), cmp.Compare(a, b)) })

	used := make([]bool, len(gains))
	for _, m := range merges {
		if used[m.freed] || used[m.into] {
			continue
		}
		for used[best[0]] {
			best = best[1:]
		}
		at := slices.IndexFunc(best, func(c int32) bool { return !used[c] && c != m.freed && c != m.into })
		if at < 0 {
			break
		}
		split := best[at]
		sure := gains[split] - float64(rounding*(norms[split]+norms[m.into]))
		if sure > 0 && sure > lastingShare*m.loss {
			used[m.freed] = true
			used[m.into] = true
			used[split] = true
			pairs = append(pairs, relocation{merge: m, split: split, gain: sure - m.loss})
		}
	}
	return pairs
}

// affordable returns the best relocations, as long as together they gain at once.
// So the objective never falls, though the last ones pay only after refinement.
func affordable(pairs []relocation) []relocation {
	slices.SortStableFunc(pairs, func(a, b relocation) int { return cmp.Compare(b.gain, a.gain) })
	total := 0.0
	for n, r := range pairs {
		total += r.gain
		if total <= 0 {
			return pairs[:n]
		}
	}
	return pairs
}

// relabel returns the labels after some relocations, and how many rows of all ranks
// they move. second marks the rows in the second half of their cluster. Collective.
func relabel(p *cluster.Partition, chosen []relocation, second []bool) (labels []int32, moved int64) {
	destinations := make([][2]int32, len(p.Centroids)) // of each cluster's halves
	for c := range int32(len(destinations)) {
		destinations[c] = [2]int32{c, c}
	}
	for _, r := range chosen {
		destinations[r.merge.freed] = [2]int32{r.merge.into, r.merge.into}
		destinations[r.split][1] = r.merge.freed
	}
	labels = slices.Clone(p.Labels)
	moved, _ = p.Sum(func(lo, hi int) (moved, _ int64) {
		for i := lo; i < hi; i++ {
			own := labels[i]
			if own < 0 {
				continue
			}
			labels[i] = destinations[own][0]
			if second[i] {
				labels[i] = destinations[own][1]
			}
			if labels[i] != own {
				moved++
			}
		}
		return moved, 0
	})
	return labels, moved
}
