package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/start"
)

// Fit clusters the rows. If ctx ends, it returns ctx's error together with the
// last finished iteration, or with nil if there is none.
func Fit(ctx context.Context, m *csr.Matrix, o Options) (*Result, error) {
	o.MaxIter = cmp.Or(o.MaxIter, DefaultMaxIter)
	if o.Start = cmp.Or(o.Start, start.Auto); o.Start == start.Auto && !o.Refine {
		o.Start = start.RandomRows // Plain k-means keeps its bits from release to release.
	}
	if o.Restarts == 0 || o.givenStarts() > 0 {
		o.Restarts = 1
	}
	d, err := prepare(m, &o)
	if err != nil {
		return nil, err
	}
	if ranks.Any(o.Group, ctx.Err() != nil) {
		return nil, cmp.Or(ctx.Err(), context.Canceled)
	}
	saver := newSaver(d, &o)
	r, err := saver.resume()
	if err != nil {
		return nil, err
	}
	var best *Result
	for restart := saver.restart; restart < o.Restarts && !saver.Replay; restart++ {
		result, err := runOnce(ctx, d, &o, restart, r, saver)
		if r = nil; result != nil && (restart == 0 || result.Objective > saver.BestObjective) {
			best, saver.BestRestart, saver.BestObjective = result, restart, result.Objective
		}
		if err != nil {
			if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
				return cmp.Or(best, result), err
			}
			return nil, err
		}
	}
	if best == nil {
		// A checkpoint has only the best restart's number, and running it again gives the same bits.
		saver.Replay = true
		return runOnce(ctx, d, &o, saver.BestRestart, r, saver)
	}
	return best, nil
}

// runOnce finishes a resumed run r, or if that is nil makes a new one.
func runOnce(ctx context.Context, d *cluster.Data, o *Options, restart int, r *run, saver *saver) (*Result, error) {
	if r == nil {
		r = newRun(d, o, restart)
		if err := r.begin(ctx); err != nil {
			return nil, err
		}
	}
	end, err := r.iterate(ctx, saver)
	if len(r.History) == 0 {
		return nil, err
	}
	return r.result(end == converged), err
}

// result ends the run.
func (r *run) result(converged bool) *Result {
	r.method, r.refiner = nil, nil
	r.Freeze()
	if r.options.InPlace && r.options.Restarts == 1 && len(r.Rows.Values) > 1<<24 {
		// The copy of the centroids would set the peak; let it have the rows' memory.
		r.Rows = csr.Unit{}
		runtime.GC()
	}
	result := &Result{
		Labels: r.next, Similarities: r.similarities, Sizes: make([]int64, len(r.Centroids)),
		Objective: r.History[len(r.History)-1].Objective, Converged: converged, History: r.History,
	}
	for _, label := range r.next {
		if label >= 0 {
			result.Sizes[label]++
		}
	}
	r.Sizes = ranks.Sum(r.Group, result.Sizes)
	if empty := r.Empty(); empty > 0 {
		warning := fmt.Sprintf("%d of the %d clusters are empty", empty, len(result.Sizes))
		if converged && !r.options.KeepEmpty {
			warning += ": the data has fewer distinct rows than k"
		}
		result.Warnings = append(result.Warnings, warning)
	}
	result.Centroids = r.Export()
	return result
}
