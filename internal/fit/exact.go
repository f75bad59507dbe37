package fit

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
)

// assign finds each row's best centroid, exactly.
func (r *run) assign(ctx context.Context, s *step) ending {
	if r.method == nil {
		r.startMethod(true)
	}
	changed := r.TakeChanged()
	r.method.Set(r.Terms.Dim(), r.Centroids, changed)
	r.method.Search(ctx)
	if ranks.Any(r.Group, ctx.Err() != nil) {
		return cancelled
	}
	s.Changed = len(changed)
	var searched []int32
	if watcher, ok := r.method.(watcher); ok {
		report := watcher.Report()
		s.Method, r.outdated, searched = string(report.Used), ranks.Any(r.Group, report.Skipped), report.Searched
	}
	s.Moved = r.takeWinners(searched)
	return goingOn
}

// takeWinners copies the method's results, and counts the rows of all ranks that
// would move. If rows have been skipped, only the searched ones can have news.
func (r *run) takeWinners(searched []int32) (moved int64) {
	n, searchedOnly := len(r.next), r.outdated && !r.refilled
	if searchedOnly {
		n = len(searched)
	}
	var mine atomic.Int64
	machine.For(r.Threads, n, 1<<13, func(_, lo, hi int) {
		var count int64
		for j := lo; j < hi; j++ {
			i := j
			if searchedOnly {
				i = int(searched[j])
			}
			if r.next[i], r.similarities[i] = r.method.Best(i); r.next[i] != r.Labels[i] {
				count++
			}
		}
		mine.Add(count)
	})
	_, moved = ranks.Place(r.Group, int(mine.Load()))
	return moved
}

// rescore brings the similarities up to date, and returns their weighted sum.
func (r *run) rescore() float64 {
	if r.outdated {
		search.ScoreLabels(r.options.Search, &r.Rows, r.Terms.Dim(), r.Centroids, r.next, r.similarities)
		r.outdated = false
	}
	objective, _ := r.Sum(func(lo, hi int) (sum, _ int64) {
		for i := lo; i < hi; i++ {
			sum += r.Weighted(i, r.similarities[i])
		}
		return sum, 0
	})
	return r.Real(objective)
}

// startMethod readies the exact step. With watch, it will be told how the centroids change.
func (r *run) startMethod(watch bool) {
	if r.method = r.options.Method; r.method == nil {
		r.method = search.NewSearcher(search.NewIndex(r.options.Search))
	}
	if watcher, ok := r.method.(watcher); ok && watch {
		watcher.Watch(len(r.Centroids), r.Signed || r.options.InitCentroids != nil)
		r.OnChange = watcher.Note
	}
	var hints []int32
	if r.labelled {
		hints = r.Labels
	}
	r.method.Reset(&r.Rows, hints)
	r.ChangeAll()
}

// update follows an exact step, unless that ends the run. It moves the rows, and
// refills the clusters that this empties. Skipped rows have no similarity to add
// up, so the step's objective comes from the sums, unless the run may end on it.
func (r *run) update(s *step, last bool) ending {
	mayEnd := s.Moved == 0 || last || r.options.Tol > 0
	if mayEnd {
		s.Objective = r.rescore()
	}
	switch {
	case s.Moved == 0 && len(r.refills()) == 0:
		return converged
	case last || r.withinTolerance(s.Objective):
		return stopped
	}
	if fromSums := r.MoveTo(r.next); !mayEnd {
		s.Objective = fromSums
	}
	if r.outdated && !r.options.KeepEmpty && r.Empty() > 0 { // Refills are picked by the old centroids.
		r.Undo()
		r.rescore()
		r.MoveTo(r.next)
	}
	refills := r.refills()
	r.Refill(refills)
	r.labelled, r.undoable, r.refilled = true, true, len(refills) > 0
	return goingOn
}

func (r *run) withinTolerance(objective float64) bool {
	if len(r.History) == 0 || r.Refining || r.options.Tol == 0 || r.Empty() > 0 {
		return false
	}
	return objective-r.History[len(r.History)-1].Objective <= float64(r.options.Tol*math.Abs(objective))
}

func (r *run) refills() []int64 {
	if r.options.KeepEmpty {
		return nil
	}
	return r.WorstServed(r.similarities)
}
