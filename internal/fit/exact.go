package fit

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/score"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// Method is an exact assignment step; see search.Searcher.
type Method interface {
	Reset(rows *csr.Unit, hints []int32)
	Set(dim int, centroids []layout.Vector, changed []int32)
	Search(ctx context.Context)
	Best(row int) (cluster int32, score float32)
}

// watcher is a Method that skips rows if it is told how the centroids change. Its
// Best then gives a skipped row's last score.
type watcher interface {
	Watch(k int, signed bool)
	Note(worker int, cluster int32, change *csr.Change)
	Report() search.Report
}

// sequel is what has followed the last assignment.
type sequel int

const (
	notUpdated sequel = iota // the centroids are still the centroids that it chose from
	updated                  // the rows have moved to their winners
	refilled                 // after that, some have moved on to empty clusters
	pushed                   // they have moved, and a push came before or with that
)

// exact is the phase of ordinary k-means iterations: an exact assignment, and an update.
type exact struct {
	setting setting
	method  Method // nil until a step needs it, and while the phase rests
	cycles  cycleWatch

	winners      []int32   // the labels that the last assignment chose
	similarities []float32 // the scores that went with them
	staleScores  bool      // some of the similarities are from earlier centroids, because rows were skipped
	sequel       sequel
}

func newExact(s setting) *exact {
	threads, n := s.partition.Threads, len(s.partition.Labels)
	return &exact{setting: s, winners: machine.Filled[int32](threads, n, 0), similarities: machine.Filled[float32](threads, n, 0)}
}

func (*exact) due([]Iteration) bool { return true }

// step assigns the rows and, unless the run ends, updates the centroids or pushes them on, where that
// pays. Skipped rows have no similarity to add up, so the objective comes from the sums, except in a
// step that may be the last. Collective.
func (e *exact) step(ctx context.Context, history []Iteration, it *Iteration) outcome {
	o := e.setting.options
	if e.method == nil {
		e.startMethod()
		e.watchChanges()
	}
	finished := e.assign(ctx, it)
	if !finished {
		return cancelled
	}
	if e.setting.partition.Pushed() {
		return e.updateAfterPush(history, it)
	}
	repeats := e.cycles.repeats(e.setting.partition, history)
	isLast := it.Number >= o.MaxIter
	mayEnd := it.Moved == 0 || repeats || isLast || e.tolerance() > 0
	if mayEnd {
		it.Objective = e.rescore()
	}
	var refills []int64
	if it.Moved == 0 {
		refills = e.findRefills()
	}
	switch {
	case it.Moved == 0 && len(refills) == 0:
		return converged
	case repeats:
		return cycling
	case isLast || e.withinTolerance(history, it):
		return stopped
	}
	if e.pushPays(history, it) {
		return e.push(it)
	}
	fromSums := e.update()
	if !mayEnd {
		it.Objective = fromSums
	}
	return moved
}

// startMethod readies the search for centroids that are all new to it.
func (e *exact) startMethod() {
	p, o := e.setting.partition, e.setting.options
	if o.NewMethod != nil {
		e.method = o.NewMethod()
	} else {
		e.method = search.NewSearcher(o.Search, search.Thrifty)
	}
	var hints []int32
	if slices.ContainsFunc(p.Labels, func(label int32) bool { return label >= 0 }) {
		hints = p.Labels
	}
	e.method.Reset(&p.Rows, hints)
	p.ChangeAll()
}

// watchChanges has the method told how the centroids change, if it can use that.
func (e *exact) watchChanges() {
	p := e.setting.partition
	if watcher, ok := e.method.(watcher); ok {
		watcher.Watch(len(p.Centroids), p.Signed || e.setting.options.InitCentroids != nil)
		p.OnChange = watcher.Note
	}
}

// assign finds each row's best centroid. If ctx ends on some rank, it reports false
// and keeps the last assignment. Collective.
func (e *exact) assign(ctx context.Context, it *Iteration) (finished bool) {
	p := e.setting.partition
	changed := p.TakeChanged()
	e.method.Set(p.Terms.Dim(), p.Centroids, changed)
	e.method.Search(ctx)
	cancelled := ranks.Any(p.Group, ctx.Err() != nil)
	if cancelled {
		return false
	}
	var report search.Report
	if watcher, ok := e.method.(watcher); ok {
		report = watcher.Report()
	}
	e.staleScores = ranks.Any(p.Group, report.Skipped)
	it.Changed = len(changed)
	it.Method = string(report.Used)
	_, it.Moved = ranks.Place(p.Group, e.takeWinners(report))
	e.sequel = notUpdated
	return true
}

// assignOnce is an iteration without an update, for a run that is cut short. Collective.
func (e *exact) assignOnce(ctx context.Context, it *Iteration) {
	e.startMethod()
	e.assign(ctx, it)
	it.Objective = e.rescore()
}

// takeWinners copies the method's results, and counts this rank's rows that would move.
func (e *exact) takeWinners(report search.Report) int {
	p := e.setting.partition
	// A skipped row's winner is as it was, and so is its label, unless a refill has changed that.
	n, searchedOnly := len(e.winners), report.Skipped && e.sequel != refilled
	if searchedOnly {
		n = len(report.Searched)
	}
	var moving atomic.Int64
	machine.For(p.Threads, n, 1<<13, func(_, lo, hi int) {
		var count int64
		for j := lo; j < hi; j++ {
			i := j
			if searchedOnly {
				i = int(report.Searched[j])
			}
			e.winners[i], e.similarities[i] = e.method.Best(i)
			if e.winners[i] != p.Labels[i] {
				count++
			}
		}
		moving.Add(count)
	})
	return int(moving.Load())
}

// rescore brings the similarities up to date, and returns their weighted sum. Collective.
func (e *exact) rescore() float64 {
	p := e.setting.partition
	if e.staleScores {
		scorer := score.Scorer{Kernels: e.setting.options.Search.Kernels, Threads: p.Threads, Scratch: p.Scratch}
		scorer.Labels(&p.Rows, p.Terms.Dim(), p.Centroids, e.winners, e.similarities)
		e.staleScores = false
	}
	objective, _ := p.Sum(func(lo, hi int) (sum, _ int64) {
		for i := lo; i < hi; i++ {
			sum += p.Weighted(i, e.similarities[i])
		}
		return sum, 0
	})
	return p.Real(objective)
}

// update moves the rows to their winners, and refills the clusters that this empties.
// It returns the winners' objective with the old centroids. Collective.
func (e *exact) update() (objective float64) {
	p := e.setting.partition
	objective = p.MoveTo(e.winners)
	if e.staleScores && !e.setting.options.KeepEmpty && p.Empty() > 0 { // Refills are picked by the old centroids.
		p.Undo()
		e.rescore()
		p.MoveTo(e.winners)
	}
	refills := e.findRefills()
	p.Refill(refills)
	e.sequel = updated
	if len(refills) > 0 {
		e.sequel = refilled
	}
	return objective
}

// findRefills returns the rows that are to fill the empty clusters. Collective.
func (e *exact) findRefills() []int64 {
	if e.setting.options.KeepEmpty {
		return nil
	}
	return e.setting.partition.WorstServed(e.similarities)
}

// A quick fit ends with a step that gains at most quickTol, and moves at most
// quickMovedShare of the rows. That is mostly its first exact one.
const quickTol, quickMovedShare = 3e-3, 0.1

// tolerance is the share of the objective that a step must gain for the run to go on.
func (e *exact) tolerance() float64 {
	if o := e.setting.options; o.Quick {
		return max(o.Tol, quickTol)
	}
	return e.setting.options.Tol
}

func (e *exact) withinTolerance(history []Iteration, it *Iteration) bool {
	p, quick, tol := e.setting.partition, e.setting.options.Quick, e.tolerance()
	switch {
	case tol == 0 || p.Empty() > 0:
		return false
	case len(history) == 0: // In a quick fit, only a start that is good enough has labels and goes straight here.
		return quick
	case quick && float64(it.Moved) > quickMovedShare*float64(p.UsableRows):
		return false
	}
	return it.Objective-history[len(history)-1].Objective <= float64(tol*math.Abs(it.Objective))
}

// rest frees the method, whose tables would not follow another phase's changes.
func (e *exact) rest() {
	e.method = nil
	e.setting.partition.OnChange = nil
}

// interrupt takes back the last update, which returns to the centroids that the winners belong to. Collective.
func (e *exact) interrupt(history []Iteration) remains {
	if e.sequel == pushed {
		return unassigned
	}
	if e.sequel != notUpdated {
		e.setting.partition.Undo()
		history[len(history)-1].Objective = e.rescore()
	}
	return assigned
}

func (e *exact) save(to *snapshot) { to.cycleWatch = e.cycles }

func (e *exact) restore(from *snapshot) bool {
	e.cycles = from.cycleWatch
	return true
}
