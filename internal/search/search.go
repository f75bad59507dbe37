// Package search is the assignment step: it finds each row's best centroid,
// exactly, and looks at as few pairs of a row and a centroid as it can.
//
// Take three rows and the centroids A, B and C, of which the last update changed
// only C. C is moving, and the others are invariant.
//
//	row  winner  score  bound on the losers  drift
//	x    A       0.50   0.20                 0.01
//	y    B       0.30   0.29                 0.02
//	z    C       0.40   0.38                 0.05
//
// A row's drift is the most by which the update can have narrowed its lead
// (package leads). Row x leads by more than that, so it is skipped. Row y must be
// searched, but it has beaten A before, and need only meet C. Row z meets C
// first. If its score is still above 0.38 it is settled, and otherwise it meets
// A and B as well (package query).
//
// To meet a centroid is to compute the similarity to it, or a bound that rules it out.
// To verify a block is to compute a row's similarities to its 16 centroids. The front is
// the moving centroids, and the back the invariant ones. A hint is a likely winner whose
// score is not yet known. docs/methods.md has a longer example.
//
// The rows that are left go to one of three methods, which give the same bits:
// the structured inverted file of SIVF (package scan), the block filter (package block), or
// dense panels (package dense). Each has its own tables, and sees only the query. Package plan
// picks one for each search. A Searcher puts these parts together.
package search

import (
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/dense"
	"github.com/sivf-go/kmeans/internal/search/plan"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Algorithm names a method of search.
type Algorithm string

// The algorithms. All give the same bits.
const (
	Auto  Algorithm = "auto"
	Scan            = Algorithm(plan.Scan)
	Block           = Algorithm(plan.Block)
	Dense           = Algorithm(plan.Dense)
)

func (a Algorithm) isFixed() bool { return a != Auto && a != "" }

// Check reports whether the algorithm exists and can search k centroids.
func (a Algorithm) Check(k int) error {
	if !slices.Contains([]Algorithm{"", Auto, Scan, Block, Dense}, a) {
		return fmt.Errorf("unknown algorithm %q: want auto, sivf, block or dense", string(a))
	}
	if a == Dense && k > dense.MostCentroids {
		return fmt.Errorf("the dense algorithm takes at most %d clusters, not %d; use auto", dense.MostCentroids, k)
	}
	return nil
}

// Config says how to search.
type Config struct {
	Kernels   kernels.Set
	Algorithm Algorithm
	Threads   int
	Caches    layout.Caches
	Scratch   *machine.Scratch // nil if each searcher is to have its own
}

func (c Config) engine() query.Engine {
	return query.Engine{Kernels: c.Kernels, Threads: c.Threads, Caches: c.Caches, Scratch: c.Scratch}
}

// NewConfig resolves a kernel's name, and 0 threads to one for each core.
func NewConfig(kernel string, algorithm Algorithm, threads int) (Config, error) {
	threads, err := machine.Threads(threads)
	if err != nil {
		return Config{}, err
	}
	set, err := kernels.Select(kernel)
	if err != nil {
		return Config{}, err
	}
	return Config{Kernels: set, Algorithm: algorithm, Threads: threads, Caches: layout.DetectCaches()}, algorithm.Check(0)
}
