package fit

import (
	"context"
	"slices"
	"time"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/start"
)

// phase is one kind of step, with the state that it keeps between steps.
type phase interface {
	// due reports whether the phase wants the next step. Every rank gives the same answer.
	due(history []Iteration) bool
	// step changes the partition, and describes that in it. Collective.
	step(ctx context.Context, history []Iteration, it *Iteration) outcome
	// rest frees what the phase cannot keep while another takes a step.
	rest()
	// interrupt is called on the phase that took the last step, when the run is cut short. Collective.
	interrupt(history []Iteration) remains
	// save enters the phase's state in a snapshot. Collective.
	save(to *snapshot)
	// restore takes the state back, and reports whether it fits this rank's rows.
	restore(from *snapshot) bool
}

// outcome is what came of a step. It is the same on every rank.
type outcome int

const (
	cancelled outcome = iota // the context ended, and the step counts for nothing
	passed                   // the phase found nothing to do
	started                  // there are first clusters; that is no iteration
	moved                    // an iteration, after which the run goes on
	converged                // an exact iteration that moved no row, or the last round of balancing that pays
	cycling                  // an exact iteration that the run has been through before
	stopped                  // the last iteration that the options allow
)

func (o outcome) endsRun() bool { return o == converged || o == cycling || o == stopped }

// remains is what an interrupted phase leaves.
type remains int

const (
	nothing    remains = iota
	unassigned         // centroids, to which the rows are yet to be assigned
	assigned           // centroids, and each row's best one
)

// setting is what the phases of a run share.
type setting struct {
	partition *cluster.Partition
	options   *Options
	restart   int
}

// seed is the root of all randomness in this restart.
func (s setting) seed() uint64 { return machine.Mix(machine.Mix(0, s.options.Seed), uint64(s.restart)) }

// isLast reports whether the next iteration is the last that the options allow, and so must be able to end the run.
func (s setting) isLast(history []Iteration) bool { return len(history)+1 >= s.options.MaxIter }

// run is one restart.
type run struct {
	setting   setting
	history   []Iteration
	phases    []phase // in the order in which they are asked; the last is exact
	exact     *exact
	balancing *balancing
	latest    phase // took the last step
}

func newRun(d *cluster.Data, o *Options, restart int) *run {
	s := setting{cluster.NewPartition(d, o.K), o, restart}
	refining, exact := newRefining(s), newExact(s)
	relocating := newRelocating(s, refining.reopen)
	starting := &starting{setting: s, listeners: []func(start.Start){refining.adapt, relocating.adapt}}
	balancing := &balancing{setting: s, afterRound: relocating.pauseAfter}
	phases := []phase{starting, relocating, refining, balancing, exact}
	return &run{setting: s, phases: phases, exact: exact, balancing: balancing, latest: starting}
}

// iterate takes steps until the run ends. It returns what Fit returns. Collective.
func (r *run) iterate(ctx context.Context, saver *saver, standings standings) (*Result, error) {
	for {
		end := r.step(ctx, r.next())
		end = r.review(end)
		switch end {
		case passed, started:
		case moved:
			err := saver.saveIfDue(r, standings)
			if err != nil {
				return nil, err
			}
		case cancelled:
			return r.interrupt(ctx, saver, standings)
		default:
			return r.result(end), nil
		}
	}
}

// review turns an exact step that would end the run into a step that does not, if another phase has work left. Collective.
func (r *run) review(end outcome) outcome {
	if !end.endsRun() || r.latest != r.exact {
		return end
	}
	if end == converged && r.next() != r.exact {
		return moved
	}
	broken := r.breaksLimits()
	switch {
	case !broken:
		return end
	case len(r.history) >= r.setting.options.MaxIter:
		return stopped
	}
	r.beginBalancing()
	return moved
}

// next returns the phase whose turn it is. The exact one is always due.
func (r *run) next() phase {
	return r.phases[slices.IndexFunc(r.phases, func(p phase) bool { return p.due(r.history) })]
}

// step has a phase take a step, and reports that if it is an iteration. Collective.
func (r *run) step(ctx context.Context, p phase) outcome {
	if p != r.latest {
		r.latest.rest()
	}
	if p != r.exact {
		r.setting.partition.Relax()
	}
	it := r.beginIteration()
	end := p.step(ctx, r.history, &it.Iteration)
	if end == cancelled || end == passed {
		return end
	}
	r.latest = p
	if end == started {
		return end
	}
	r.endIteration(it)
	r.report()
	return end
}

// report tells the caller of the last iteration.
func (r *run) report() {
	if progress := r.setting.options.Progress; progress != nil {
		progress(r.history[len(r.history)-1])
	}
}

// openIteration is an iteration that is under way.
type openIteration struct {
	Iteration
	began      time.Time
	sentBefore int64
}

func (r *run) beginIteration() *openIteration {
	it := Iteration{Restart: r.setting.restart, Number: len(r.history) + 1}
	return &openIteration{it, time.Now(), r.setting.options.Group.Sent()}
}

func (r *run) endIteration(it *openIteration) {
	it.Seconds = time.Since(it.began).Seconds()
	it.BytesSent = r.setting.options.Group.Sent() - it.sentBefore
	r.history = append(r.history, it.Iteration)
}

// interrupt saves a checkpoint, and makes a result of what the last step has left. Collective.
func (r *run) interrupt(ctx context.Context, saver *saver, standings standings) (*Result, error) {
	if len(r.history) > 0 {
		err := saver.save(r, standings)
		if err != nil {
			return nil, err
		}
	}
	r.exact.rest()
	r.setting.partition.Relax()
	r.phases = nil // Their memory makes room for the last step.
	left := r.latest.interrupt(r.history)
	r.latest = nil
	switch {
	case left == nothing:
		return nil, interruption(ctx)
	case left == unassigned && !r.balancing.holds():
		it := r.beginIteration()
		r.exact.assignOnce(context.WithoutCancel(ctx), &it.Iteration)
		r.endIteration(it)
	}
	return r.result(cancelled), interruption(ctx)
}

// snapshot returns all that decides the rest of the run. Only rank 0 gets the rows' parts. Collective.
func (r *run) snapshot() *snapshot {
	p := r.setting.partition
	s := &snapshot{kept: p.Kept()}
	s.Restart = r.setting.restart
	s.History = r.history
	s.labels = ranks.Gather(p.Group, p.Labels)
	s.labelsBeforePush = ranks.Gather(p.Group, p.LabelsBeforePush())
	for _, phase := range r.phases {
		phase.save(s)
	}
	return s
}

// restore takes up a run from a snapshot, and reports whether that fits the rows. Collective.
func (r *run) restore(s *snapshot) bool {
	p := r.setting.partition
	labels := s.labels[p.First:][:len(p.Labels)]
	fits := s.Restart >= 0 && s.Restart < r.setting.options.Restarts && p.CanHave(labels) && p.RestoreKept(s.kept)
	var beforePush []int32
	if len(s.labelsBeforePush) > 0 {
		beforePush = s.labelsBeforePush[p.First:][:len(p.Labels)]
	}
	fits = fits && p.CanHave(beforePush) && !slices.ContainsFunc(r.phases, func(phase phase) bool { return !phase.restore(s) })
	anyMisfit := ranks.Any(p.Group, !fits)
	if anyMisfit {
		return false
	}
	r.history = s.History
	if len(s.labelsBeforePush) > 0 {
		p.MoveTo(beforePush)
		p.Push(labels, pushShare)
	} else {
		p.MoveTo(labels)
	}
	*s = snapshot{} // Its callers keep it for as long as the run lasts.
	if r.balancing.holds() {
		return r.isAfterRound()
	}
	return true
}
