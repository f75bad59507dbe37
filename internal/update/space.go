package update

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// Widen returns a model with the batch's new terms, and a copy of the batch's rows in its space and weighting.
//
// Each term's idf becomes what it would be in one fit of all rows. The centroids' values are scaled
// with it, which is what that would do to each old row, but for the row's length.
func Widen(old *store.Model, b Batch, threads int) (*store.Model, *csr.Matrix, error) {
	if err := b.Check(&old.Space); err != nil {
		return nil, nil, err
	}
	b.Matrix = b.Matrix.Select(b.Matrix.Cols, func(col int32) (int, bool) { return int(col), true })
	hasMaxDF := old.Space.Filter != nil && old.Space.Filter.MaxDF > 0
	if old.Space.IsPlain() && !old.Space.Wide() && !hasMaxDF && !slices.ContainsFunc(b.Matrix.Indices, func(col int32) bool { return b.IDOf(col) != uint64(col) }) {
		wider := *old
		wider.Space.Cols = max(old.Space.Cols, b.Matrix.Cols)
		wider.Space.Width = uint64(wider.Space.Cols)
		wider.Centroids = new(*old.Centroids)
		wider.Centroids.Cols, b.Matrix.Cols = wider.Space.Cols, wider.Space.Cols
		return &wider, b.Matrix, nil
	}
	w := &widener{old: old, batch: b, space: old.Space}
	w.mergeColumns()
	if len(w.columns) >= math.MaxInt32 {
		return nil, nil, errors.New("the model would have over 2.1 billion terms")
	}
	w.describeColumns()
	return w.model(), b.In(&w.space, threads), nil
}

// column is a column of the wider space. It has its place in the model and in the batch, or -1.
type column struct {
	inModel, inBatch int32
	rows             int32 // of the batch
}

// widener is the state of one call of Widen.
type widener struct {
	old       *store.Model
	batch     Batch
	columns   []column
	space     store.Space
	tooCommon []string // the new terms that are above --max-df
}

// mergeColumns lists the model's columns and the batch's columns that join them, in the order of their words or ids.
func (w *widener) mergeColumns() {
	old, b := &w.old.Space, &w.batch
	used := csr.CountColumns(b.Matrix, 1)
	compare := func(inModel, inBatch int32) int { return cmp.Compare(old.Words[inModel], b.Space.Words[inBatch]) }
	if !old.ByWord() {
		slices.SortFunc(used, func(x, y csr.Count) int { return cmp.Compare(b.IDOf(x.Column), b.IDOf(y.Column)) })
		compare = func(inModel, inBatch int32) int { return cmp.Compare(old.ID(inModel), b.IDOf(inBatch)) }
	}
	joins, next := w.filter(), int32(0)
	for _, count := range used {
		for ; int(next) < old.Cols && compare(next, count.Column) < 0; next++ {
			w.columns = append(w.columns, column{next, -1, 0})
		}
		switch {
		case int(next) < old.Cols && compare(next, count.Column) == 0:
			w.columns = append(w.columns, column{next, count.Column, count.N})
			next++
		case joins(count):
			w.columns = append(w.columns, column{-1, count.Column, count.N})
		}
	}
	for ; int(next) < old.Cols; next++ {
		w.columns = append(w.columns, column{next, -1, 0})
	}
}

// filter returns whether a term that the model lacks is to join it, by the rules of the model's fit.
func (w *widener) filter() func(csr.Count) bool {
	old, filter := &w.old.Space, cmp.Or(w.old.Space.Filter, &store.Filter{})
	rows := w.old.Summary.Rows + w.batch.Rows
	least, most := store.LeastRows(filter.MinDF, old.Text, rows), store.MostRows(filter.MaxDF, rows)
	return func(count csr.Count) bool {
		_, tooCommon := slices.BinarySearch(filter.TooCommon, w.feature(count.Column))
		if !tooCommon && float64(count.N) > most {
			w.tooCommon = append(w.tooCommon, w.feature(count.Column))
			return false
		}
		return float64(count.N) >= least && !tooCommon
	}
}

// feature returns the word or id of a column of the batch.
func (w *widener) feature(inBatch int32) string {
	if w.old.Space.ByWord() {
		return w.batch.Space.Words[inBatch]
	}
	return strconv.FormatUint(w.batch.IDOf(inBatch), 10)
}

// describeColumns gives the space the ids, words and idf of its columns, where the model has such.
func (w *widener) describeColumns() {
	old, b, s := &w.old.Space, &w.batch, &w.space
	s.Cols = len(w.columns)
	if w.tooCommon != nil {
		s.Filter = new(*old.Filter)
		s.Filter.TooCommon = slices.Sorted(slices.Values(slices.Concat(old.Filter.TooCommon, w.tooCommon)))
	}
	s.IDs, s.Words, s.Shown, s.IDF = nil, nil, nil, nil
	for _, c := range w.columns {
		from, col := old, c.inModel
		if col < 0 {
			from, col = b.Space, c.inBatch
		}
		if !old.ByWord() {
			s.IDs = append(s.IDs, w.idOf(c))
		}
		if old.Stem != "" {
			s.Shown = append(s.Shown, from.Name(col))
		}
		switch {
		case from.Words != nil && (old.Words != nil || old.ByWord()):
			s.Words = append(s.Words, from.Words[col])
		case old.Words != nil:
			s.Words = append(s.Words, strconv.FormatUint(w.idOf(c)+old.IndexBase, 10))
		}
		if old.IDF != nil {
			s.IDF = append(s.IDF, w.idfOf(c))
		}
	}
	if old.ByWord() {
		s.Width = uint64(s.Cols)
	} else if s.Cols > 0 {
		s.Width = max(old.Width, b.Space.Width, min(s.IDs[s.Cols-1], math.MaxUint64-1)+1)
	}
}

func (w *widener) idOf(c column) uint64 {
	if c.inModel >= 0 {
		return w.old.Space.ID(c.inModel)
	}
	return w.batch.IDOf(c.inBatch)
}

func (w *widener) idfOf(c column) float64 {
	rows := float64(c.rows)
	if c.inModel >= 0 {
		rows += w.old.RowsWith(c.inModel)
	}
	return max(machine.Log(float64(1+w.old.Summary.Rows+w.batch.Rows)/(1+rows)), 0) + 1
}

// rescaling returns by how much a column's weight differs from the model's.
func (w *widener) rescaling(col int32) float64 {
	if w.space.IDF == nil {
		return 1
	}
	return float64(w.space.Weighed(1, col)) / float64(w.old.Space.Weighed(1, w.columns[col].inModel))
}

// model returns the old model in the wider space. Its centroids may not have unit length.
func (w *widener) model() *store.Model {
	colOf, scales := make([]int32, w.old.Space.Cols), make([]float32, w.old.Space.Cols)
	for col, c := range w.columns {
		if c.inModel >= 0 {
			colOf[c.inModel], scales[c.inModel] = int32(col), float32(w.rescaling(int32(col)))
		}
	}
	m := &store.Model{Centroids: w.old.Centroids.Clone(), Space: w.space, Summary: w.old.Summary}
	m.Centroids.Cols = w.space.Cols
	for h, col := range m.Centroids.Indices {
		m.Centroids.Indices[h] = colOf[col]
		m.Centroids.Values[h] *= scales[col]
	}
	m.Summary.Keywords = slices.Clone(m.Summary.Keywords)
	for c, keywords := range m.Summary.Keywords {
		m.Summary.Keywords[c] = slices.Clone(keywords)
		for at, keyword := range keywords {
			m.Summary.Keywords[c][at].Column = colOf[keyword.Column]
		}
	}
	m.Summary.Common = slices.Clone(m.Summary.Common)
	for at, word := range m.Summary.Common {
		m.Summary.Common[at].Column = colOf[word.Column]
	}
	return m
}
