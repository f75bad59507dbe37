package fit

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/refine"
)

// Refinement ends when a round gains less than refineTol, or closeTol after a start
// that is close to a good clustering already.
const refineTol, closeTol = 1e-4, 1e-3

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
	r.refiner = refine.New(s.partition, s.options.Search, &r.state.Progress, !s.options.KeepEmpty)
	return r
}

// expectLittle has the rounds end sooner.
func (r *refining) expectLittle() { r.state.Tol = max(r.setting.options.Tol, closeTol) }

// reopen begins the rounds anew, for clusters that are no longer those on the shortlists.
func (r *refining) reopen() {
	r.state = refiningState{Refining: true, Progress: refine.Progress{Tol: r.state.Tol}}
}

// due waits until the rows have labels, so a start from centroids is followed by an exact step.
func (r *refining) due([]Iteration) bool { return r.state.Refining && r.setting.partition.Labelled() }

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
