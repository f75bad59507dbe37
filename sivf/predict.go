package sivf

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sivf-go/kmeans/internal/assign"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/internal/update"
)

// Predict returns each row's cluster and its similarity to it; -1 and 0 for an
// empty row. A model applies the weighting that it was fitted with, so give it raw counts, the corpus
// of its fit or of an update, or a corpus that was read for this model or for a model that it was updated from.
func (m *Model) Predict(ctx context.Context, rows Rows, engine Engine) (labels []int32, similarities []float32, err error) {
	return m.PredictTop(ctx, rows, 1, engine)
}

// PredictTop is [Model.Predict] for each row's n best clusters, best first. Row i
// has the places from i·n in both slices.
func (m *Model) PredictTop(ctx context.Context, rows Rows, n int, engine Engine) (clusters []int32, similarities []float32, err error) {
	if k, _ := m.Dims(); n < 1 || n > k {
		return nil, nil, fmt.Errorf("cannot give the top %d of %d clusters", n, k)
	}
	matrix, copied, err := m.project(rows)
	if err != nil {
		return nil, nil, err
	}
	assigner, err := m.sharedAssigner(engine)
	if err != nil {
		return nil, nil, err
	}
	clusters, similarities = machine.Aligned[int32](n*matrix.Rows()), machine.Aligned[float32](n*matrix.Rows())
	returned := false
	defer func() {
		if !returned { // In the C library a lack of memory panics, and may leave a table half built.
			m.lock.Lock()
			defer m.lock.Unlock()
			m.assigner = nil
		}
	}()
	err = assigner.Top(ctx, matrix, copied, n, clusters, similarities)
	returned = true
	if err != nil {
		return nil, nil, err
	}
	return clusters, similarities, nil
}

// Assigner returns a new assigner of the model's centroids. It takes rows as
// [Model.Predict] does, and gives the same results. Its Update takes centroids in
// the form of [Model.Centroids], and leaves the model as it is.
func (m *Model) Assigner(engine Engine) (*Assigner, error) {
	a, err := NewAssigner(m.Centroids(), engine)
	if err != nil {
		return nil, err
	}
	a.model = m
	return a, nil
}

func (m *Model) sharedAssigner(engine Engine) (*assign.Assigner, error) {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.assigner == nil || engine != m.engine {
		made, err := NewAssigner((*Matrix)(m.stored().Centroids), engine)
		if err != nil {
			return nil, err
		}
		m.assigner, m.engine = made.inner, engine
	}
	return m.assigner, nil
}

// project returns rows in the model's own columns and weighting, and whether that is a copy.
func (m *Model) project(rows Rows) (matrix *csr.Matrix, copied bool, err error) {
	matrix, copied, err = m.inOwnSpace(rows)
	if err != nil || m.stored().Summary.Strays == 0 {
		return matrix, copied, err
	}
	// The words of an update's strays have joined the vocabulary, but no centroid. Such rows keep the label -1.
	if err := matrix.Check(); err != nil {
		return nil, false, err
	}
	if m.used.Load() == nil {
		m.used.Store(new(csr.CountColumns(m.stored().Centroids, 1)))
	}
	matrix, emptied := update.WithoutStrays(matrix, *m.used.Load())
	return matrix, copied || emptied, nil
}

// follows reports whether the model can put a corpus in its own terms, though that was read for an earlier model or for none.
func (m *Model) follows(d *store.Dataset) bool {
	stored, b := m.stored(), update.BatchOf(d)
	isUpdated := stored.Summary.Estimated
	if !isUpdated || b.Check(&stored.Space) != nil {
		return false
	}
	return d.ForModel && b.IsWithin(&stored.Space) || update.HashesOf(b).AreAmong(stored.Summary.Traces)
}

func (m *Model) inOwnSpace(rows Rows) (matrix *csr.Matrix, copied bool, err error) {
	space := &m.stored().Space
	d, err := datasetOf(rows)
	switch {
	case err != nil:
		return nil, false, err
	case d != nil && d.HasCounts() && (space.ByWord() || space.IDF != nil) && d.Space.SameColumns(space):
		inModelsSpace := store.Dataset{Matrix: d.Matrix, Space: space, Undecided: true}
		matrix, copied = inModelsSpace.Weighed(1)
		return matrix, copied, nil
	case d != nil && d.Space.Same(space):
		matrix, copied = d.Weighed(1)
		return matrix, copied, nil
	case d != nil && (d.Space.ByWord() || d.Space.IDF != nil) && (space.ByWord() || space.IDF != nil):
		if m.follows(d) {
			return update.BatchOf(d).In(space, 1), true, nil
		}
		return nil, false, errors.New("the corpus has other words or weights than the model; read it with corpus.Options.Model")
	case space.IDs == nil && space.IDF == nil:
		return convert(rows)
	}
	matrix, idOf, err := withIDs(rows, d, space.Wide())
	if err != nil {
		return nil, false, err
	}
	matrix = matrix.Select(space.Cols, func(col int32) (int, bool) { return space.Column(idOf(col)) })
	space.Weigh(matrix, 1)
	return matrix, true, nil
}

// withIDs returns rows as a checked matrix, with the feature id of each of its
// columns. d is their dataset, or nil. wide says that ids may be too large to be columns.
func withIDs(rows Rows, d *store.Dataset, wide bool) (m *csr.Matrix, idOf func(col int32) uint64, err error) {
	if d != nil {
		m, _ = d.Weighed(1)
		return m, d.Space.ID, nil
	}
	idOf = func(col int32) uint64 { return uint64(col) }
	switch rows.(type) {
	case nil, *Matrix, store.Holder[store.Dataset]:
	default:
		if wide {
			numbered := &renumbered{Rows: rows, columns: map[int]int{}}
			rows, idOf = numbered, func(col int32) uint64 { return numbered.ids[col] }
		}
	}
	m, _, err = convert(rows)
	if err != nil {
		return nil, nil, err
	}
	return m, idOf, m.Check()
}

// renumbered gives feature ids of any size small columns, in the order in which they come.
type renumbered struct {
	Rows
	columns map[int]int
	ids     []uint64
}

func (r *renumbered) Dims() (rows, cols int) {
	rows, _ = r.Rows.Dims()
	return rows, math.MaxInt32 - 1
}

func (r *renumbered) DoNonZero(visit func(row, col int, value float64)) {
	r.Rows.DoNonZero(func(row, id int, value float64) {
		if _, known := r.columns[id]; !known {
			r.columns[id], r.ids = len(r.ids), append(r.ids, uint64(id))
		}
		visit(row, r.columns[id], value)
	})
}
