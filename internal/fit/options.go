// Package fit is the one loop of spherical k-means (run.go). A run begins from
// a start (begin.go). Each step is then a round of refinement while those pay, or
// else an exact assignment and an update (exact.go), and may be followed by a
// checkpoint. Search methods, kernels and ranks plug into it.
package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/start"
	"github.com/sivf-go/kmeans/layout"
)

// DefaultMaxIter is far more iterations than real data needs.
const DefaultMaxIter = 1000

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

// Options configure a fit. Per-row slices cover this rank's rows; all else
// must be the same on every rank.
type Options struct {
	K int // may be 0 with a given start

	// A given start, at most one, replaces the random Start.
	Start         start.Kind
	InitRows      []int64 // numbered across ranks
	InitLabels    []int32
	InitCentroids *csr.Matrix

	Weights   []float64
	Seed      uint64
	MaxIter   int
	Tol       float64
	Restarts  int
	KeepEmpty bool
	Refine    bool
	InPlace   bool // the fit may spoil the matrix, and so needs no copy

	Search     search.Config
	Method     Method // nil for a search.Searcher
	Group      *ranks.Group
	Checkpoint Store
	Progress   func(Iteration)
}

// Iteration describes one assignment step. Checkpoints hold it as JSON.
type Iteration struct {
	Restart   int     `json:"restart"`
	Number    int     `json:"iteration"`
	Refining  bool    `json:"refining"`
	Moved     int64   `json:"moved"`
	Objective float64 `json:"objective"`
	Seconds   float64 `json:"seconds"`
	Changed   int     `json:"moving_clusters"`
	Method    string  `json:"method"`
	BytesSent int64   `json:"bytes_sent,omitempty"`
}

// Result is a clustering. Labels are each row's best centroid.
type Result struct {
	Centroids    *csr.Matrix
	Labels       []int32
	Similarities []float32
	Sizes        []int64
	Objective    float64
	Converged    bool
	History      []Iteration
	Warnings     []string
}

func (o *Options) givenStarts() (n int) {
	for _, given := range []bool{o.InitRows != nil, o.InitLabels != nil, o.InitCentroids != nil} {
		if given {
			n++
		}
	}
	return n
}

// Check reports options that no data could make right.
func (o *Options) Check() error {
	switch {
	case o.givenStarts() > 1:
		return errors.New("give only one of starting rows, labels and centroids")
	case o.K < 0 || o.K == 0 && o.givenStarts() == 0:
		return fmt.Errorf("k is %d; it must be at least 1", o.K)
	case o.Start != "" && !slices.Contains(start.Kinds, o.Start):
		return fmt.Errorf("unknown start %q: want auto, cover, rows, partition or kmeans++", string(o.Start))
	case o.MaxIter < 0 || o.Restarts < 0:
		return errors.New("the numbers of iterations and restarts cannot be negative")
	case !(o.Tol >= 0) || math.IsInf(o.Tol, 0):
		return fmt.Errorf("the tolerance is %v; it must be a number from 0 up", o.Tol)
	}
	return o.Search.Algorithm.Check(o.K)
}

// checkData reports what is wrong with this rank's data.
func (o *Options) checkData(m *csr.Matrix) error {
	if err := errors.Join(o.Check(), m.CheckOn(o.Search.Threads)); err != nil {
		return err
	}
	if o.Weights != nil && len(o.Weights) != m.Rows() {
		return fmt.Errorf("%d weights for %d rows", len(o.Weights), m.Rows())
	}
	for i, w := range o.Weights {
		if !(w >= 0 && w <= 1e290) {
			return fmt.Errorf("row %d: the weight is %v; weights must be finite and not negative", i, w)
		}
	}
	if o.InitLabels != nil && len(o.InitLabels) != m.Rows() {
		return fmt.Errorf("%d starting labels for %d rows", len(o.InitLabels), m.Rows())
	}
	if c := o.InitCentroids; c != nil {
		if err := c.Check(); err != nil {
			return fmt.Errorf("starting centroids: %w", err)
		}
		if c.Cols > m.Cols {
			return fmt.Errorf("the starting centroids have %d columns, and the data only %d", c.Cols, m.Cols)
		}
	}
	return nil
}

// settleK takes k from a given start, and checks it against the usable rows.
func (o *Options) settleK(usable int64) error {
	given := o.K
	switch {
	case o.InitRows != nil:
		given = len(o.InitRows)
	case o.InitCentroids != nil:
		given = o.InitCentroids.Rows()
	case o.InitLabels != nil:
		highest := slices.Max(ranks.All(o.Group, []int32{slices.Max(append([]int32{-1}, o.InitLabels...))}))
		given = max(o.K, int(highest)+1)
	}
	if o.K != 0 && o.K != given {
		return fmt.Errorf("k is %d, but the given start has %d clusters", o.K, given)
	}
	if o.K = given; o.K == 0 {
		return errors.New("the given start has no cluster")
	}
	if int64(o.K) > usable {
		return fmt.Errorf("k is %d, but only %d rows have a non-zero value and weight", o.K, usable)
	}
	return o.Search.Algorithm.Check(o.K)
}
