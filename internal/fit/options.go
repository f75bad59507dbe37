package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/balance"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/start"
)

// DefaultMaxIter is far more iterations than real data needs.
const DefaultMaxIter = 1000

// Options configure a fit. Per-row slices cover this rank's rows; all else
// must be the same on every rank.
type Options struct {
	K int // may be 0 with a given start

	// A given start, at most one, replaces the random Start.
	Start         start.Kind
	InitRows      []int64 // numbered across ranks
	InitLabels    []int32
	InitCentroids *csr.Matrix

	// Weigh, if not nil, changes the values of any of the rows in place, before they are scaled.
	Weigh func(rows *csr.Matrix, threads int)

	Weights     []float64
	Seed        uint64
	MaxIter     int
	Tol         float64
	Restarts    int
	KeepEmpty   bool
	Refine      bool
	Quick       bool // stop once steps gain little
	Limits      balance.Limits
	Census      bool // the result is to have one
	HasLanguage bool // the rows are text that was read by the rules of a language, which a checkpoint notes
	InPlace     bool // the fit may spoil the matrix, and so needs no copy

	Search     search.Config
	NewMethod  func() Method // nil for a search.Searcher
	Group      *ranks.Group
	Checkpoint Store
	Progress   func(Iteration)

	sizes balance.Range // that the limits allow; admit sets it
	seats int64         // the rows that count for the limits; likewise
}

func (o *Options) limited() bool { return o.Limits != balance.Limits{} }

func (o *Options) givenStarts() (n int) {
	for _, given := range []bool{o.InitRows != nil, o.InitLabels != nil, o.InitCentroids != nil} {
		if given {
			n++
		}
	}
	return n
}

// withDefaults fills in what was left out.
func (o Options) withDefaults() Options {
	o.MaxIter = cmp.Or(o.MaxIter, DefaultMaxIter)
	o.Start = cmp.Or(o.Start, start.Auto)
	if o.Start == start.Auto && !o.Refine {
		o.Start = start.RandomRows // Plain k-means keeps its bits from release to release.
	}
	if o.Restarts == 0 || o.givenStarts() > 0 {
		o.Restarts = 1
	}
	return o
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
	case o.Quick && !o.Refine:
		return errors.New("a quick fit needs refinement; plain k-means can be cut short by a tolerance or a limit on iterations")
	case o.MaxIter < 0 || o.Restarts < 0:
		return errors.New("the numbers of iterations and restarts cannot be negative")
	case !(o.Tol >= 0) || math.IsInf(o.Tol, 0):
		return fmt.Errorf("the tolerance is %v; it must be a number from 0 up", o.Tol)
	}
	return cmp.Or(o.Limits.Check(), o.Search.Algorithm.Check(o.K))
}
