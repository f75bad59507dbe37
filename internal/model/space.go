package model

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/internal/par"
)

// Space says what the columns of a matrix stand for and how values are
// weighted, so that new input can be put in the same terms.
type Space struct {
	Text      bool   `json:"text"`       // columns are words of documents
	Width     uint64 `json:"width"`      // columns in the input, used or not; at most 2^64-1
	IndexBase uint64 `json:"index_base"` // what svmlight input adds to an id
	Sublinear bool   `json:"sublinear_tf"`

	IDs   []uint64  `json:"-"` // of each column, zero-based and ascending; nil if they are 0, 1, 2...
	Words []string  `json:"-"` // of each column, or nil; ascending for text
	IDF   []float64 `json:"-"` // of each column, or nil
}

// ID returns a column's zero-based index in the input.
func (s *Space) ID(col int32) uint64 {
	if s.IDs == nil {
		return uint64(col)
	}
	return s.IDs[col]
}

// AllIDs returns the ID of each of cols columns.
func (s *Space) AllIDs(cols int) []uint64 {
	ids := make([]uint64, cols)
	for col := range ids {
		ids[col] = s.ID(int32(col))
	}
	return ids
}

// Name returns a column's word, or else its index.
func (s *Space) Name(col int32) string {
	if s.Words != nil {
		return s.Words[col]
	}
	return strconv.FormatUint(s.ID(col)+s.IndexBase, 10)
}

// Find returns the column here that stands for the same as col does in other.
func (s *Space) Find(other *Space, col int32) (int, bool) {
	if s.Text {
		return slices.BinarySearch(s.Words, other.Words[col])
	}
	return slices.BinarySearch(s.IDs, other.ID(col)+other.IndexBase-s.IndexBase)
}

// SmoothIDF is scikit-learn's: ln((1+n)/(1+df)) + 1.
func SmoothIDF(rows, frequency int64) float64 {
	return exact.Log(float64(1+rows)/float64(1+frequency)) + 1
}

// Weigh applies tf-idf to m in place, if the space has it.
func (s *Space) Weigh(m *csr.Matrix, threads int) {
	if s.IDF == nil {
		return
	}
	var common [64]float64 // Most values are small counts.
	for n := range common {
		common[n] = s.tf(float64(n))
	}
	par.For(threads, len(m.Values), 1<<16, func(_, lo, hi int) {
		for h := lo; h < hi; h++ {
			v := float64(m.Values[h])
			if n := int(v) & 63; float64(n) == v {
				v = common[n]
			} else {
				v = s.tf(v)
			}
			m.Values[h] = float32(max(-math.MaxFloat32, min(v*s.IDF[m.Indices[h]], math.MaxFloat32)))
		}
	})
}

// tf leaves magnitudes below 1 alone, where 1 + log would turn negative.
func (s *Space) tf(v float64) float64 {
	if !s.Sublinear || math.Abs(v) <= 1 {
		return v
	}
	return math.Copysign(1+exact.Log(math.Abs(v)), v)
}

func (s *Space) check(cols int) error {
	for _, n := range []int{len(s.IDs), len(s.Words), len(s.IDF)} {
		if n != 0 && n != cols {
			return errors.New("its vocabulary does not match its columns")
		}
	}
	if s.Text && (len(s.Words) != cols || !slices.IsSorted(s.Words)) || !slices.IsSorted(s.IDs) || s.IndexBase > 1 {
		return errors.New("its vocabulary is out of order")
	}
	if cols > 0 && s.ID(int32(cols-1)) >= s.Width && s.Width < math.MaxUint64 {
		return errors.New("a column lies beyond its width")
	}
	if slices.ContainsFunc(s.IDF, func(idf float64) bool { return !(idf > 0 && idf < 100) }) {
		return errors.New("a term's weight is out of range")
	}
	return nil
}
