package search

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// Assigner answers queries against centroids in the caller's own columns.
// It is safe for concurrent use.
type Assigner struct {
	lock      sync.RWMutex
	index     *Index
	terms     *csr.Terms
	cols      int
	centroids []layout.Vector
	queries   sync.Pool
}

// query is the scratch memory of one call.
type query struct {
	rows     csr.Unit
	searcher *Searcher
}

// NewAssigner copies the centroids, scaling those that are not of unit length.
func NewAssigner(centroids *csr.Matrix, config Config) (*Assigner, error) {
	a := &Assigner{index: NewIndex(config)}
	a.index.shared, a.index.KeepCopies = true, true
	a.queries.New = func() any { return &query{searcher: NewSearcher(a.index)} }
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
	machine.For(a.index.Threads, len(changed), 64, func(_, lo, hi int) {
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
		room = layout.Vector{Terms: machine.Aligned[int32](len(used.Indices)), Values: machine.Aligned[float32](len(used.Indices))}
		a.terms, a.cols = csr.NewTerms(used.Cols, csr.CountColumns(&used, a.index.Threads)), used.Cols
		a.centroids = make([]layout.Vector, len(changed))
	}
	for j, unit := range measured {
		centroid := layout.Vector{Terms: carve(&room.Terms, len(unit.Terms)), Values: carve(&room.Values, len(unit.Terms))}
		for h, col := range unit.Terms {
			centroid.Terms[h], centroid.Values[h] = a.terms.Add(col), unit.value(h)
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
	if err := checkCentroids(centroids, a.index.Algorithm); err != nil {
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
	threads := a.index.Threads
	if rows.Rows() <= fewRows {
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
	q, _ := a.queries.Get().(*query)
	q.rows.Scale(rows, inPlace, threads)
	a.terms.Rename(&q.rows.Matrix, threads)
	q.searcher.Reset(&q.rows, nil)
	q.searcher.Top(ctx, n, clusters, similarities)
	if inPlace {
		q.rows.Matrix = csr.Matrix{}
	}
	a.queries.Put(q)
	return ctx.Err()
}
