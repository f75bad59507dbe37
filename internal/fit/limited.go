package fit

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/ranks"
)

// This file ends a run that has limits on sizes, so that they hold however it ends.

// breaksLimits reports whether the run has come to an exact assignment that the limits forbid. Collective.
func (r *run) breaksLimits() bool {
	if !r.setting.options.limited() || r.balancing.holds() {
		return false
	}
	allowed := r.limitsAllow(r.exact.winners)
	return !allowed
}

// limitsAllow reports whether the labels of all ranks give sizes within the limits. Collective.
func (r *run) limitsAllow(labels []int32) bool {
	o := r.setting.options
	sizes := ranks.Sum(o.Group, countLabels(labels, o.K))
	return o.sizes.Holds(sizes)
}

// isAfterRound reports whether a restored run is as a round leaves it: every row has a seat, the limits hold,
// and no other phase is due. Later steps rely on that. Collective.
func (r *run) isAfterRound() bool {
	p, o := r.setting.partition, r.setting.options
	unseated := false
	for i, label := range p.Labels {
		unseated = unseated || label < 0 && p.Rows.Peaks[i] > 0
	}
	unseated = ranks.Any(o.Group, unseated)
	allowed := r.limitsAllow(p.Labels)
	return !unseated && allowed && r.next() == r.balancing
}

// beginBalancing hands the last exact assignment to the rounds that mend it. Collective.
func (r *run) beginBalancing() {
	r.exact.rest()
	r.setting.partition.MoveTo(r.exact.winners)
	r.balancing.begin()
}

// keepLimits makes the exact phase's winners keep the limits, and returns how many rows are then not at their
// best centroid. If no round has run and none may, one is added to the last iteration. Collective.
func (r *run) keepLimits() (displaced int64) {
	ctx, last := context.Background(), &r.history[len(r.history)-1]
	broken := r.breaksLimits()
	if broken {
		r.beginBalancing()
		r.balancing.step(ctx, r.history, last)
	}
	if !r.balancing.holds() {
		return 0
	}
	r.balancing.rest()
	r.exact.assignOnce(ctx, &Iteration{})
	displaced, last.Objective = r.exact.overrule()
	return displaced
}

// overrule replaces the winners by the partition's labels, and counts the rows that lose by it. Collective.
func (e *exact) overrule() (displaced int64, objective float64) {
	p := e.setting.partition
	e.rest()
	best := slices.Clone(e.similarities)
	copy(e.winners, p.Labels)
	e.staleScores = true
	objective = e.rescore()
	displaced, _ = p.Sum(func(lo, hi int) (displaced, _ int64) {
		for i := lo; i < hi; i++ {
			if e.similarities[i] < best[i] {
				displaced++
			}
		}
		return displaced, 0
	})
	return displaced, objective
}
