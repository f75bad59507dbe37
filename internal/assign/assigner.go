// Package assign offers the assignment step to loops outside this module, in their own columns.
//
// A search knows columns as terms, and takes centroids of unit length. A caller may instead give the
// sums (3, 4) and (0, 2) in the columns 7 and 900. They become (0.6, 0.8) and (0, 1) in the terms 2 and 1.
// An Assigner keeps such centroids for any rows, and a Stepper keeps rows for any centroids.
package assign

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/layout"
)

// Assigner answers queries against centroids in the caller's own columns.
// It is safe for concurrent use.
type Assigner struct {
	config    search.Config
	lock      sync.RWMutex
	index     *search.Index
	terms     *csr.Terms
	cols      int
	centroids []layout.Vector
	calls     sync.Pool
	kept      atomic.Pointer[call] // outlasts collections, which would empty the pool between the batches of a stream
}

// mostKeptEntries bounds the scratch that an idle assigner holds on to.
const mostKeptEntries = 10 << 20

// call is the scratch memory of one query.
type call struct {
	rows     csr.Unit
	searcher *search.Searcher
}

// NewAssigner copies the centroids, scaling those that are not of unit length.
func NewAssigner(centroids *csr.Matrix, config search.Config) (*Assigner, error) {
	a := &Assigner{config: config, index: search.NewSharedIndex(config)}
	a.calls.New = func() any { return &call{searcher: a.index.NewSearcher()} }
	if err := a.Update(centroids, nil); err != nil {
		return nil, err
	}
	return a, nil
}

// Update reads the changed rows of centroids again, or all if changed is nil.
// After an error the assigner is as it was.
func (a *Assigner) Update(centroids *csr.Matrix, changed []int32) error {
	a.lock.Lock()
	defer a.lock.Unlock()
	if err := a.checkUpdate(centroids, changed); err != nil {
		return err
	}
	all := changed == nil
	for c := 0; all && c < centroids.Rows(); c++ {
		changed = append(changed, int32(c))
	}
	measured, faults := make([]given, len(changed)), make([]error, len(changed))
	machine.For(a.config.Threads, len(changed), 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			measured[j], faults[j] = measure(centroids, changed[j])
		}
	})
	if err := cmp.Or(faults...); err != nil {
		return err
	}
	var room layout.Vector // for all centroids at once, if all change
	if all {
		used := *centroids // It may be a view of longer arrays.
		used.Indices = used.Indices[used.Offsets[0]:used.Offsets[used.Rows()]]
		room = layout.Vector{Terms: machine.Uncleared[int32](len(used.Indices)), Values: machine.Uncleared[float32](len(used.Indices))}
		a.terms = csr.NewTerms(used.Cols, csr.CountColumns(&used, a.config.Threads))
		a.cols = used.Cols
		a.centroids = make([]layout.Vector, len(changed))
	}
	for j, unit := range measured {
		centroid := layout.Vector{Terms: carve(&room.Terms, len(unit.Terms)), Values: carve(&room.Values, len(unit.Terms))}
		for h, col := range unit.Terms {
			centroid.Terms[h] = a.terms.Add(col)
			centroid.Values[h] = unit.value(h)
		}
		a.centroids[changed[j]] = centroid
	}
	a.index.Set(a.terms.Dim(), a.centroids, changed)
	return nil
}

// carve takes n elements from the front of room, or else allocates them.
func carve[T any](room *[]T, n int) []T {
	if n > len(*room) {
		return make([]T, n)
	}
	part := (*room)[:n:n]
	*room = (*room)[n:]
	return part
}

func (a *Assigner) checkUpdate(centroids *csr.Matrix, changed []int32) error {
	k := centroids.Rows()
	if err := checkCentroids(centroids, a.config.Algorithm); err != nil {
		return err
	}
	if changed != nil && (k != len(a.centroids) || centroids.Cols != a.cols) {
		return fmt.Errorf("the centroids were %d by %d and are now %d by %d: to change their shape, update all",
			len(a.centroids), a.cols, k, centroids.Cols)
	}
	for _, c := range changed {
		if c < 0 || int(c) >= k {
			return fmt.Errorf("changed centroid %d is not among the %d", c, k)
		}
	}
	return nil
}

// Top writes each row's n best clusters and their similarities, best first.
// With inPlace it spoils rows instead of copying them.
func (a *Assigner) Top(ctx context.Context, rows *csr.Matrix, inPlace bool, n int, clusters []int32, similarities []float32) error {
	a.lock.RLock()
	defer a.lock.RUnlock()
	threads := a.config.Threads
	if rows.Rows() <= query.FewRows {
		threads = 1
	}
	if err := rows.CheckOn(threads); err != nil {
		return err
	}
	if n < 1 || n > len(a.centroids) {
		return fmt.Errorf("cannot give the top %d of %d clusters", n, len(a.centroids))
	}
	if need := n * rows.Rows(); len(clusters) != need || len(similarities) != need {
		return fmt.Errorf("%d rows need %d clusters and similarities, not %d and %d", rows.Rows(), need, len(clusters), len(similarities))
	}
	q := a.kept.Swap(nil)
	if q == nil {
		q, _ = a.calls.Get().(*call)
	}
	q.rows.Scale(rows, inPlace, threads)
	a.terms.Rename(&q.rows.Matrix, threads)
	q.searcher.Reset(&q.rows, nil)
	q.searcher.Top(ctx, n, clusters, similarities)
	if inPlace {
		q.rows.Matrix = csr.Matrix{}
	}
	if cap(q.rows.Values) > mostKeptEntries || cap(q.rows.Peaks) > mostKeptEntries/8 || !a.kept.CompareAndSwap(nil, q) {
		a.calls.Put(q)
	}
	return ctx.Err()
}
