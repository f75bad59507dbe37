// Package sivf is exact spherical k-means for large sparse data.
//
// [Fit] runs the whole algorithm. An [Assigner] is the assignment step alone,
// for a loop of your own.
//
// The same rows, options and seed give the same labels and centroids, bit for
// bit, for every kernel, algorithm, thread count and processor. Rows are scaled
// to unit length; each goes to the centroid with the highest dot product, and
// ties to the lowest cluster. No function changes the caller's data.
package sivf

import (
	"context"
	"fmt"

	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/model"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/start"
)

// Engine chooses how to compute, and never changes a result. The zero value is
// the fastest.
type Engine struct {
	Threads   int    // 0 for every core
	Kernel    string // "auto", "generic", "avx2" or "avx512"
	Algorithm string // "auto", "sivf", "block" or "dense"
}

func (e Engine) config() (search.Config, error) {
	return search.NewConfig(e.Kernel, search.Algorithm(e.Algorithm), e.Threads)
}

// Start is a random way to begin.
type Start string

// The random starts.
const (
	AutoStart       Start = "auto"  // the default: chosen from the data's shape, or RandomRows with NoRefine
	Cover           Start = "cover" // clusters of the rows that are strong in one term
	RandomRows      Start = "rows"
	RandomPartition Start = "partition"
	KMeansPlusPlus  Start = "kmeans++"
)

// Options configure Fit. Only K is needed.
type Options struct {
	K int // may be 0 with a given start

	Start    Start
	Seed     uint64
	Restarts int // random starts to try, keeping the best; 0 means 1

	// One of these replaces the random start.
	InitRows      []int
	InitLabels    []int32
	InitCentroids Rows

	Weights   []float64 // of each row; nil for equal ones
	MaxIter   int       // assignment steps, at most; 0 means 1,000
	Tol       float64   // stop when a step raises the objective by no more than this share
	KeepEmpty bool      // keep an emptied cluster's centroid instead of refilling it
	NoRefine  bool      // leave out Hartigan's rule, and run plain k-means

	Engine
	// Progress is called after each iteration, on the goroutine that called Fit.
	Progress func(Iteration)
}

// Iteration describes one assignment step.
type Iteration struct {
	Restart   int // from 0
	Number    int // from 1
	Refining  bool
	Moved     int64
	Objective float64
	Seconds   float64
}

func iterationOf(step fit.Iteration) Iteration {
	return Iteration{step.Restart, step.Number, step.Refining, step.Moved, step.Objective, step.Seconds}
}

// Result is a clustering.
type Result struct {
	Model        *Model
	Labels       []int32   // what Model predicts for the rows; -1 for an empty one
	Similarities []float32 // of each row to its centroid
	Objective    float64   // their weighted sum; higher is better
	Converged    bool
	History      []Iteration // of the best restart
	Warnings     []string
}

// Fit clusters the rows. If ctx ends first, it returns ctx's error together
// with the last finished iteration's result, or with nil if there is none.
func Fit(ctx context.Context, rows Rows, options Options) (*Result, error) {
	o, err := options.internal()
	if err != nil {
		return nil, err
	}
	m, copied, err := convert(rows)
	if err != nil {
		return nil, err
	}
	o.InPlace = copied
	r, err := fit.Fit(ctx, m, o)
	if r == nil {
		return nil, err
	}
	result := &Result{
		Model: &Model{stored: model.FromResult(r, int64(len(r.Labels)))}, Labels: r.Labels, Similarities: r.Similarities,
		Objective: r.Objective, Converged: r.Converged, Warnings: r.Warnings,
	}
	for _, step := range r.History {
		result.History = append(result.History, iterationOf(step))
	}
	return result, err
}

func (o *Options) internal() (f fit.Options, err error) {
	f = fit.Options{
		K: o.K, Start: start.Kind(o.Start), Seed: o.Seed, Restarts: o.Restarts, InitLabels: o.InitLabels,
		Weights: o.Weights, MaxIter: o.MaxIter, Tol: o.Tol, KeepEmpty: o.KeepEmpty, Refine: !o.NoRefine,
	}
	for _, row := range o.InitRows {
		f.InitRows = append(f.InitRows, int64(row))
	}
	if o.InitCentroids != nil {
		if f.InitCentroids, _, err = convert(o.InitCentroids); err != nil {
			return f, fmt.Errorf("starting centroids: %w", err)
		}
	}
	if o.Progress != nil {
		f.Progress = func(step fit.Iteration) { o.Progress(iterationOf(step)) }
	}
	f.Search, err = o.config()
	return f, err
}
