package sivf

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/model"
	"github.com/sivf-go/kmeans/internal/search"
)

// Model is fitted centroids. It is safe for concurrent use.
type Model struct {
	stored *model.Model

	lock     sync.Mutex
	assigner *search.Assigner // of the last engine that was asked for
	engine   Engine
}

// NewModel returns a model of the given centroids, one a row.
func NewModel(centroids Rows) (*Model, error) {
	m, _, err := convert(centroids)
	if err == nil {
		err = m.Check()
	}
	if err != nil {
		return nil, err
	}
	if m.Rows() == 0 {
		return nil, errors.New("there are no centroids")
	}
	own := &csr.Matrix{Cols: m.Cols}
	for c := range m.Rows() {
		own.Append(m.Row(c))
	}
	return &Model{stored: &model.Model{
		Centroids: own, Space: model.Space{Width: uint64(m.Cols)}, Summary: model.Summary{Sizes: make([]int64, m.Rows())},
	}}, nil
}

// Load reads a model that Save or the sivf command wrote.
func Load(in io.Reader) (*Model, error) {
	stored, err := model.Read(in)
	if err != nil {
		return nil, err
	}
	if stored.Space.Width >= math.MaxInt32 {
		return nil, errors.New("the model has feature ids from 2^31 up, which only the sivf command takes")
	}
	return &Model{stored: stored}, nil
}

// Save writes the model in the format of the sivf command.
func (m *Model) Save(out io.Writer) error { return m.stored.Write(out) }

// Dims returns the numbers of clusters and of columns.
func (m *Model) Dims() (k, cols int) { return m.stored.Centroids.Rows(), int(m.stored.Space.Width) }

// Centroids returns a copy of the centroids, one a row.
func (m *Model) Centroids() *Matrix {
	c := m.stored.Centroids
	centroids := &Matrix{int(m.stored.Space.Width), slices.Clone(c.Offsets), make([]int32, len(c.Indices)), slices.Clone(c.Values)}
	for h, col := range c.Indices {
		centroids.Indices[h] = int32(m.stored.Space.ID(col))
	}
	return centroids
}

// Vocabulary returns the word of each column if the command fitted the model on
// text, and otherwise nil.
func (m *Model) Vocabulary() []string {
	if !m.stored.Space.Text {
		return nil
	}
	return slices.Clone(m.stored.Space.Words)
}

// Predict returns each row's cluster and its similarity to it; -1 and 0 for an
// empty row. A model from the command applies its tf-idf, so give it raw counts.
func (m *Model) Predict(ctx context.Context, rows Rows, engine Engine) (labels []int32, similarities []float32, err error) {
	matrix, copied, err := convert(rows)
	if err != nil {
		return nil, nil, err
	}
	assigner, err := m.assignerFor(engine)
	if err != nil {
		return nil, nil, err
	}
	if space := &m.stored.Space; space.IDs != nil || space.IDF != nil {
		if err := matrix.Check(); err != nil {
			return nil, nil, err
		}
		matrix, copied = m.stored.Project(matrix), true
	}
	labels, similarities = make([]int32, matrix.Rows()), make([]float32, matrix.Rows())
	if err := assigner.Top(ctx, matrix, copied, 1, labels, similarities); err != nil {
		return nil, nil, err
	}
	return labels, similarities, nil
}

func (m *Model) assignerFor(engine Engine) (*search.Assigner, error) {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.assigner == nil || engine != m.engine {
		made, err := NewAssigner((*Matrix)(m.stored.Centroids), engine)
		if err != nil {
			return nil, err
		}
		m.assigner, m.engine = made.inner, engine
	}
	return m.assigner, nil
}
