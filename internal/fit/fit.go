package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/par"
)

// Fit clusters the rows. If ctx ends, it returns ctx's error together with the
// last finished iteration, or with nil if there is none.
func Fit(ctx context.Context, m *csr.Matrix, o Options) (*Result, error) {
	o.MaxIter = cmp.Or(o.MaxIter, DefaultMaxIter)
	o.Start = cmp.Or(o.Start, RandomRows)
	if o.Restarts == 0 || o.givenStarts() > 0 {
		o.Restarts = 1
	}
	d, err := prepare(m, &o)
	if err != nil {
		return nil, err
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
func runOnce(ctx context.Context, d *data, o *Options, restart int, r *run, saver *saver) (*Result, error) {
	if r == nil {
		r = newRun(d, o, restart)
		if err := r.start(ctx); err != nil {
			return nil, err
		}
	}
	converged, err := r.iterate(ctx, saver)
	if len(r.History) == 0 {
		return nil, err
	}
	return r.result(converged), err
}

// result ends the run.
func (r *run) result(converged bool) *Result {
	r.method, r.residues, r.adders = nil, nil, nil
	if r.options.InPlace && r.options.Restarts == 1 && len(r.rows.Values) > 1<<24 {
		// The copy of the centroids would set the peak; let it have the rows' memory.
		r.rows = csr.Unit{}
		runtime.GC()
	}
	result := &Result{
		Labels: r.next, Similarities: r.similarities, Sizes: make([]int64, len(r.centroids)),
		Objective: r.History[len(r.History)-1].Objective, Converged: converged, History: r.History,
	}
	for _, label := range r.next {
		if label >= 0 {
			result.Sizes[label]++
		}
	}
	if empty := count(comm.Sum(r.group, result.Sizes), 0); empty > 0 {
		warning := fmt.Sprintf("%d of the %d clusters are empty", empty, len(result.Sizes))
		if converged && !r.options.KeepEmpty {
			warning += ": the data has fewer distinct rows than k"
		}
		result.Warnings = append(result.Warnings, warning)
	}
	result.Centroids = r.export()
	return result
}

// export returns the centroids in the caller's columns, ascending.
func (s *clusters) export() *csr.Matrix {
	m := &csr.Matrix{Cols: s.cols, Offsets: make([]int64, len(s.centroids)+1)}
	for c, centroid := range s.centroids {
		m.Offsets[c+1] = m.Offsets[c] + int64(len(centroid.Terms))
	}
	size := m.Offsets[len(s.centroids)]
	m.Indices, m.Values = make([]int32, size), make([]float32, size)
	sorters := make([]csr.Sorter, s.threads)
	par.For(s.threads, len(s.centroids), 4, func(w, lo, hi int) {
		for c := lo; c < hi; c++ {
			cols, values := m.Row(c)
			for h, term := range s.centroids[c].Terms {
				cols[h] = s.terms.Columns[term]
			}
			copy(values, s.centroids[c].Values)
			sorters[w].Sort(cols, values)
		}
	})
	return m
}
