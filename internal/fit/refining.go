package fit

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/refine"
	"github.com/sivf-go/kmeans/internal/start"
)

const (
	// New lists are made while they gain refineTol of the objective.
	refineTol = 1e-4
	// After a start that is close to a good clustering, exact steps do the rest more cheaply. The tolerance
	// is then closeTolPerEntry for each entry, since the lists' cost follows the entries, within these limits.
	closeTolPerEntry, leastCloseTol, mostCloseTol = 2e-10, 1e-3, 5e-3
	// A quick fit has quickRefineTol, and after a close start works off its first lists down to a tenth of quickCloseTol.
	quickRefineTol, quickCloseTol = 2e-3, 4e-2
)

// refiningState is what a checkpoint holds of refinement, beside the shortlists.
type refiningState struct {
	Refining bool // more rounds are to come
	refine.Progress
}

// refining is the phase that runs rounds of Hartigan's rule.
type refining struct {
	setting setting
	state   refiningState
	refiner *refine.Refiner
}

func newRefining(s setting) *refining {
	r := &refining{setting: s}
	r.state.Refining = s.options.Refine
	r.state.Tol = max(s.options.Tol, refineTol)
	if s.options.Quick {
		r.state.Tol = max(s.options.Tol, quickRefineTol)
	}
	r.refiner = refine.New(s.partition, s.options.Search, &r.state.Progress, !s.options.KeepEmpty)
	return r
}

// adapt fits the rounds to a start.
func (r *refining) adapt(made start.Start) {
	p, o := r.setting.partition, r.setting.options
	switch {
	case made.Enough:
		r.state.Refining = false
	case made.Close && o.Quick:
		r.state.Tol = max(o.Tol, quickCloseTol)
		r.state.Closing = true
	case made.Close:
		r.state.Tol = max(o.Tol, min(max(closeTolPerEntry*float64(p.Entries), leastCloseTol), mostCloseTol))
	}
}

// reopen begins the rounds anew, for clusters that are no longer the clusters on the shortlists.
func (r *refining) reopen() {
	r.state = refiningState{Refining: true, Progress: refine.Progress{Tol: r.state.Tol}}
}

// due waits until the rows have labels, so a start from centroids is followed by an exact step.
func (r *refining) due(history []Iteration) bool {
	return r.state.Refining && r.setting.partition.Labelled() && !r.setting.isLast(history)
}

// step runs a round. Collective.
func (r *refining) step(ctx context.Context, _ []Iteration, it *Iteration) outcome {
	round, finished := r.refiner.Round(ctx, machine.Mix(r.setting.seed(), uint64(it.Number)))
	if !finished {
		return cancelled
	}
	it.Refining = true
	it.Method = "shortlist"
	it.Changed = round.Changed
	it.Moved = round.Moved
	it.Objective = r.setting.partition.Objective()
	if round.Last {
		r.state.Refining = false
		r.refiner.Free()
	}
	return moved
}

// rest keeps the shortlists, which stay good if the other phase finds nothing to do.
func (*refining) rest() {}

func (*refining) interrupt([]Iteration) remains { return unassigned }

// save gathers the shortlists too. Collective.
func (r *refining) save(to *snapshot) {
	to.refiningState = r.state
	to.lists = ranks.Gather(r.setting.partition.Group, r.refiner.Lists())
}

func (r *refining) restore(from *snapshot) bool {
	r.state = from.refiningState
	switch {
	case min(r.state.Setbacks, r.state.SinceProposal) < 0 || !(r.state.Tol > 0):
		return false
	case !r.state.Refining:
		return len(from.lists) == 0
	}
	return r.refiner.RestoreLists(from.lists)
}
