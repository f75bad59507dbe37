package search

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/mem"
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
	var room layout.Vector // for all centroids at once, if all change
	if changed == nil {
		room = layout.Vector{Terms: mem.Aligned[int32](len(centroids.Values)), Values: mem.Aligned[float32](len(centroids.Values))}
		a.terms, a.cols = csr.NewTerms(centroids.Cols, csr.CountColumns(centroids, a.index.Threads)), centroids.Cols
		a.centroids = make([]layout.Vector, centroids.Rows())
		for c := range int32(len(a.centroids)) {
			changed = append(changed, c)
		}
	}
	var unit csr.Unit
	for _, c := range changed {
		cols, values := centroids.Row(int(c))
		// Scaling a fitted centroid again could change its last bits.
		if !isUnit(cols, values) {
			one := csr.Matrix{Cols: a.cols, Offsets: []int64{0, int64(len(cols))}, Indices: cols, Values: values}
			unit.Scale(&one, false, 1)
			cols, values = unit.Row(0)
		}
		centroid := layout.Vector{Terms: carve(&room.Terms, len(cols)), Values: carve(&room.Values, len(cols))}
		copy(centroid.Values, values)
		for h, col := range cols {
			centroid.Terms[h] = a.terms.Add(col)
		}
		a.centroids[c] = centroid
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
	if err := centroids.Check(); err != nil {
		return fmt.Errorf("centroids: %w", err)
	}
	if k == 0 {
		return fmt.Errorf("there are no centroids")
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
	return a.index.Algorithm.Check(k)
}

func isUnit(cols []int32, values []float32) bool {
	squares := 0.0
	for h, value := range values {
		if h > 0 && cols[h] <= cols[h-1] || value > 1 || value < -1 {
			return false
		}
		squares += float64(float64(value) * float64(value))
	}
	return math.Abs(squares-1) < 1e-6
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
