package fit

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/relocate"
	"github.com/sivf-go/kmeans/internal/start"
)

// calmGain is the share of the objective below which a step's gain says that the clusters have taken shape.
const calmGain = 5e-3

// relocatingState is what a checkpoint holds of relocation.
type relocatingState struct {
	Relocating    bool    // the fit may move whole clusters
	RelocateAbove float64 // the objective from which another turn is worth its cost
}

// relocating is the phase that moves whole clusters.
type relocating struct {
	setting   setting
	state     relocatingState
	whenMoved func() // is told that clusters have moved
	pausedAt  int    // the last iteration that no turn may follow: a turn itself, or a round of balancing
}

// newRelocating leaves a given start alone, whose clusters' numbers mean something to the user.
func newRelocating(s setting, whenMoved func()) *relocating {
	wanted := s.options.Refine && s.options.givenStarts() == 0 && s.options.K >= relocate.LeastClusters
	return &relocating{setting: s, state: relocatingState{Relocating: wanted}, whenMoved: whenMoved}
}

// adapt turns the phase off after a start that leaves it too little to gain.
func (r *relocating) adapt(made start.Start) {
	if made.Relocated || made.Close && r.setting.options.Quick {
		r.state.Relocating = false
	}
}

func (r *relocating) due(history []Iteration) bool {
	n := len(history)
	if !r.state.Relocating || n == 0 || n == r.pausedAt || r.setting.isLast(history) {
		return false
	}
	objective := r.setting.partition.Objective()
	calm := history[n-1].Moved == 0 || n > 1 && objective-history[n-2].Objective < calmGain*objective
	return calm && objective > r.state.RelocateAbove
}

const relocationMethod = "relocation"

// step takes a turn. Collective.
func (r *relocating) step(ctx context.Context, _ []Iteration, it *Iteration) outcome {
	p := r.setting.partition
	turn, finished := relocate.Turn(ctx, p, r.setting.options.Search)
	if !finished {
		return cancelled
	}
	r.state.RelocateAbove = turn.AgainAbove
	if turn.Relocated == 0 {
		return passed
	}
	r.whenMoved()
	r.pauseAfter(it)
	it.Refining = true
	it.Method = relocationMethod
	it.Moved = turn.Moved
	it.Objective = p.Objective()
	return moved
}

func (r *relocating) pauseAfter(it *Iteration) { r.pausedAt = it.Number }

func (*relocating) rest() {}

func (*relocating) interrupt([]Iteration) remains { return unassigned }

func (r *relocating) save(to *snapshot) { to.relocatingState = r.state }

func (r *relocating) restore(from *snapshot) bool {
	r.state = from.relocatingState
	// A checkpoint tells which phase took its last step only by the method that the step shows.
	if n := len(from.History); n > 0 && slices.Contains([]string{relocationMethod, balancingMethod}, from.History[n-1].Method) {
		r.pausedAt = n
	}
	return true
}
