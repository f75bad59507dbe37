package update

import (
	"errors"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
)

// Batch is new rows in columns of their own.
type Batch struct {
	Matrix *csr.Matrix // checked
	Rows   int64       // with any empty rows that it leaves out
	// Space has the words of the columns, if they have any. Weighed says whether its weighting has been applied.
	Space   *store.Space
	Weighed bool
	IDOf    func(col int32) uint64 // for a model that does not go by word
}

// BatchOf returns a corpus's rows, which may be a later batch of a stream.
func BatchOf(d *store.Dataset) Batch {
	return Batch{Matrix: d.Matrix, Rows: max(d.Rows-d.First, int64(d.Matrix.Rows())), Space: d.Space, Weighed: !d.HasCounts(), IDOf: d.Space.ID}
}

// Check reports if the rows cannot be put in a model's terms. Weighed rows can if they were
// read for this model or for a model that it comes from, since then only the idf differs.
func (b Batch) Check(model *store.Space) error {
	switch own := b.Space; {
	case model.ByWord() != own.ByWord() || model.Text != own.Text:
		return errors.New("the new rows are not of the model's kind: text, named terms or a matrix")
	case model.Stem != own.Stem || model.Grams != own.Grams || model.Language != own.Language:
		return errors.New("the new rows have another language, other stems or other n-grams than the model; read them with corpus.Options.Model")
	case b.Weighed && (model.IDF == nil || model.Sublinear != own.Sublinear || model.Topical != own.Topical || !b.IsWithin(model)):
		return errors.New("the corpus has other weights than the model; read it with corpus.Options.Model")
	}
	return nil
}

// IsWithin reports whether a space has every column of the batch's.
func (b Batch) IsWithin(space *store.Space) bool {
	for col := range int32(b.Space.Cols) {
		if _, known := b.columnIn(space, col); !known {
			return false
		}
	}
	return true
}

func (b Batch) columnIn(space *store.Space, col int32) (int, bool) {
	if space.ByWord() {
		return slices.BinarySearch(space.Words, b.Space.Words[col])
	}
	return space.Column(b.IDOf(col))
}

// In returns a copy of the rows in the columns and the weighting of a space, which Check has passed.
func (b Batch) In(space *store.Space, threads int) *csr.Matrix {
	var scales []float32
	if b.Weighed {
		scales = make([]float32, space.Cols)
	}
	m := b.Matrix.Select(space.Cols, func(own int32) (col int, known bool) {
		col, known = b.columnIn(space, own)
		if known && b.Weighed {
			scales[col] = float32(float64(space.Weighed(1, int32(col))) / float64(b.Space.Weighed(1, own)))
		}
		return col, known
	})
	if !b.Weighed {
		space.Weigh(m, threads)
		return m
	}
	for h, col := range m.Indices {
		m.Values[h] *= scales[col]
	}
	return m
}
