package fit

import (
	"context"
	"time"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/refine"
	"github.com/sivf-go/kmeans/layout"
)

// Refinement ends when a round gains less than refineTol, or closeTol after a start
// that is close to a good clustering already.
const refineTol, closeTol = 1e-4, 1e-3

// position is where a run stands between iterations. With the labels, the
// centroids of empty clusters and the shortlists, it decides all that follows.
type position struct {
	Restart  int
	Refining bool // the next step is a round of refinement, once the rows have labels
	refine.Progress
	History []Iteration
}

// run is one restart.
type run struct {
	*cluster.Partition
	position
	options *Options
	method  Method          // nil until an exact step needs it
	refiner *refine.Refiner // likewise, for a round of refinement

	sketch []layout.Vector // see start.Start

	next         []int32   // the labels that the last exact step chose
	similarities []float32 // the scores that went with them
	outdated     bool      // some of those are from earlier centroids, because rows were skipped
	refilled     bool      // the last update gave some rows other labels than those
	labelled     bool      // the centroids come from labels
	undoable     bool      // the last step was exact, so undoing its update returns to a result
}

func newRun(d *cluster.Data, o *Options, restart int) *run {
	n := d.Rows.Rows()
	return &run{
		Partition: cluster.NewPartition(d, o.K), options: o,
		position: position{Restart: restart, Refining: o.Refine, Progress: refine.Progress{Tol: max(o.Tol, refineTol)}},
		next:     machine.Aligned[int32](n), similarities: machine.Aligned[float32](n),
	}
}

// seed is the root of all randomness in this restart.
func (r *run) seed() uint64 { return machine.Mix(machine.Mix(0, r.options.Seed), uint64(r.Restart)) }

// ending says whether a run goes on after a step.
type ending int

const (
	goingOn ending = iota
	converged
	stopped // by the limit on steps, or by the tolerance
	cancelled
)

// iterate is the loop of k-means. Afterwards next and the centroids belong
// together, unless History is empty. If ctx ends it returns ctx's error.
func (r *run) iterate(ctx context.Context, saver *saver) (ending, error) {
	for {
		var end ending
		step := r.beginStep()
		if last := step.Number >= r.options.MaxIter; r.Refining && r.labelled && !last {
			end = r.refine(ctx, &step)
		} else if end = r.assign(ctx, &step); end == goingOn {
			end = r.update(&step, last)
		}
		if end == cancelled {
			return end, r.interrupt(ctx, saver)
		}
		if r.endStep(step); r.options.Progress != nil {
			r.options.Progress(r.History[len(r.History)-1])
		}
		if end != goingOn {
			return end, nil
		}
		if err := saver.saveIfDue(r); err != nil {
			return end, err
		}
	}
}

// step is an iteration that is under way.
type step struct {
	Iteration
	began      time.Time
	sentBefore int64
}

func (r *run) beginStep() step {
	return step{Iteration{Restart: r.Restart, Number: len(r.History) + 1}, time.Now(), r.Group.Sent()}
}

func (r *run) endStep(s step) {
	s.Seconds, s.BytesSent = time.Since(s.began).Seconds(), r.Group.Sent()-s.sentBefore
	r.History, r.sketch = append(r.History, s.Iteration), nil
}

// refine runs a round of Hartigan's rule.
func (r *run) refine(ctx context.Context, s *step) ending {
	if r.method, r.OnChange = nil, nil; r.refiner == nil {
		r.refiner = refine.New(r.Partition, r.options.Search, &r.Progress, !r.options.KeepEmpty)
	}
	outcome, ok := r.refiner.Round(ctx, machine.Mix(r.seed(), uint64(s.Number)))
	if !ok {
		return cancelled
	}
	s.Refining, s.Method, s.Changed, s.Moved, s.Objective = true, "shortlist", outcome.Changed, outcome.Moved, r.Objective()
	if r.undoable = false; outcome.Last {
		r.Refining, r.refiner = false, nil
	}
	return goingOn
}

// interrupt saves a checkpoint and goes back to the last finished iteration.
// Neither a start from labels nor a round of refinement leaves the rows at their
// nearest centroid, so after those it takes one exact step instead.
func (r *run) interrupt(ctx context.Context, saver *saver) error {
	if len(r.History) > 0 {
		if err := saver.save(r); err != nil {
			return err
		}
	}
	r.method, r.refiner, r.OnChange = nil, nil, nil
	if r.undoable {
		r.Undo()
		r.History[len(r.History)-1].Objective = r.rescore()
	} else if len(r.History) > 0 || r.Refining && r.Restart == 0 && (r.labelled || r.sketch != nil) {
		step := r.beginStep()
		if r.sketch != nil {
			r.Centroids, r.labelled = r.sketch, false
		}
		r.startMethod(false)
		r.assign(context.WithoutCancel(ctx), &step)
		step.Objective = r.rescore()
		r.endStep(step)
	}
	if ctx.Err() == nil { // It ended on another rank.
		return context.Canceled
	}
	return ctx.Err()
}
