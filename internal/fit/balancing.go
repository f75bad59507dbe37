package fit

import (
	"context"

	"github.com/sivf-go/kmeans/internal/balance"
	"github.com/sivf-go/kmeans/internal/machine"
)

const (
	// If more than misfitShare of the rows must move after refinement, exact steps would be in vain.
	misfitShare = 0.02
	// Rounds go on while they gain some share of the objective. Their cost follows
	// the entries, so that is balanceTolPerEntry for each, within limits.
	balanceTolPerEntry, leastBalanceTol, mostBalanceTol = 1e-10, 1e-3, 3e-3
	// A quick fit has quickBalanceTol.
	quickBalanceTol = 1e-2
)

// balancingState is what a checkpoint holds of balancing.
type balancingState struct {
	Balancing bool // the phase has begun, and takes all further steps
	Balance   balance.Progress
}

// balancing is the phase that keeps the limits on sizes. It begins only once it is clear
// that the others would break them, so a limit that no cluster reaches changes nothing.
type balancing struct {
	setting  setting
	state    balancingState
	balancer *balance.Balancer // nil until a step needs it

	afterRound func(*Iteration)
}

func (b *balancing) due(history []Iteration) bool {
	p, o := b.setting.partition, b.setting.options
	if b.state.Balancing {
		return true
	}
	refined := o.limited() && o.Refine && p.Members() == p.UsableRows && len(history) < o.MaxIter
	weightless := o.seats - p.UsableRows // They count for the limits, but have no cluster yet.
	return refined && float64(o.sizes.Misfits(p.Sizes, weightless)) > misfitShare*float64(o.seats)
}

const balancingMethod = "auction"

// step runs a round. The first pays for the limits. A later round that loses is undone, and is the last. Collective.
func (b *balancing) step(ctx context.Context, _ []Iteration, it *Iteration) outcome {
	p, o := b.setting.partition, b.setting.options
	if b.balancer == nil {
		b.balancer = balance.New(p, o.Search, o.sizes, &b.state.Balance, o.givenStarts() == 0)
	}
	before, changed, first := p.Objective(), p.TakeChanged(), !b.holds()
	rowsMoved, finished := b.balancer.Round(ctx, machine.Mix(b.setting.seed(), uint64(it.Number)))
	if !finished {
		return cancelled
	}
	b.begin()
	b.afterRound(it)
	gain := p.Objective() - before
	if !first && gain <= 0 {
		p.Undo()
		rowsMoved = 0
	}
	it.Refining = true
	it.Method = balancingMethod
	it.Changed = len(changed)
	it.Moved = rowsMoved
	it.Objective = p.Objective()
	own, asked := b.tolerances()
	switch {
	case !first && gain <= float64(own*before):
		return converged
	case !first && gain <= float64(asked*before) || it.Number >= o.MaxIter:
		return stopped
	}
	return moved
}

// tolerances returns the share of the objective that a round must gain to pay, and that which the options ask for.
func (b *balancing) tolerances() (own, asked float64) {
	p, o := b.setting.partition, b.setting.options
	own = min(max(balanceTolPerEntry*float64(p.Entries), leastBalanceTol), mostBalanceTol)
	if o.Quick {
		return own, max(o.Tol, quickBalanceTol)
	}
	return own, o.Tol
}

// begin has the phase take the next step that no other wants.
func (b *balancing) begin() { b.state.Balancing = true }

// holds reports whether the partition came from a round, and so keeps the limits.
func (b *balancing) holds() bool { return b.state.Balance.Rounds > 0 }

func (b *balancing) rest() { b.balancer = nil }

func (*balancing) interrupt([]Iteration) remains { return unassigned }

func (b *balancing) save(to *snapshot) { to.balancingState = b.state }

func (b *balancing) restore(from *snapshot) bool {
	b.state = from.balancingState
	if !b.state.Balancing {
		return b.state == balancingState{}
	}
	return b.setting.options.limited() && b.state.Balance.Rounds >= 0
}
