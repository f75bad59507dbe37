package store

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Dataset is rows of input, with what they stand for. It is what package corpus hands to package sivf.
type Dataset struct {
	Origin Origin
	Matrix *csr.Matrix
	// Undecided says that Matrix has the values as they were read, so that a fit can
	// choose their weighting. Everyone else sees them in the weighting of Space.
	Undecided   bool
	Space       *Space
	Name        string  // of the first file, without its folder
	GuessedBase bool    // the input is svmlight that does not state its base
	IDs         Strings // of each row of Matrix, or empty
	First       int64   // stored rows on lower ranks, or in earlier batches
	Numbering
	Places Places // on rank 0
	Sample TextSample
	Facets []FacetCells
	Input  Input // nil unless the rows have text

	ForModel bool  // the rows were read as a model's were
	Unknown  int64 // entries that were dropped because that model lacks their terms
}

// Origin is where a dataset's rows come from.
type Origin int

// The origins.
const (
	OfInput  Origin = iota // files or strings
	OfSample               // Rows counts a sample of an input, and Numbers are its places in the whole
	OfCaller               // a caller's own matrix, with no input behind it
	OfModel                // a model's centroids, which must never change
)

// Input is the way to read a dataset's records again.
type Input interface {
	// Quote gives each cluster's examples their excerpts and any ids that are evident,
	// if the corpus was read for excerpts. An example's Row is a row of the dataset's Matrix.
	Quote(ctx context.Context, model *Model, examples [][]Example) error
	// InEarlierWords returns the dataset with the words of earlier releases, whose checkpoints need them. back counts the
	// changes of the rules, from 1. It returns nil if there were not so many, or if the text cannot be read again. Collective.
	InEarlierWords(ctx context.Context, d *Dataset, back int) (*Dataset, error)
}

// HasCounts reports whether Matrix has the values as they were read.
func (d *Dataset) HasCounts() bool { return d.Undecided || d.Space.IDF == nil }

// Weighed returns the rows in the space's weighting, and whether that is a copy.
func (d *Dataset) Weighed(threads int) (m *csr.Matrix, copied bool) {
	if !d.Undecided || d.Space.IDF == nil {
		return d.Matrix, false
	}
	m = d.Matrix.Clone()
	d.Space.Weigh(m, threads)
	return m, true
}

// Public returns a copy of the weighed rows, in the columns that Go programs see.
func (d *Dataset) Public() *csr.Matrix {
	m, copied := d.Weighed(1)
	if !copied {
		m = m.Clone()
	}
	d.Space.renumber(m)
	return m
}

// Numbering relates the input's rows to the stored rows, which leave out the
// empty rows of a file that is nearly all empty.
type Numbering struct {
	Rows    int64   // of the input, on all ranks
	Numbers []int64 // of each stored row on all ranks; nil if all are stored
}

// Number returns the input's number for a stored row.
func (n Numbering) Number(stored int64) int64 {
	if n.Numbers == nil {
		return stored
	}
	return n.Numbers[stored]
}

// Stored returns the place of an input's row among the stored, or -1.
func (n Numbering) Stored(row int64) int64 {
	if n.Numbers == nil {
		return row
	}
	if at, ok := slices.BinarySearch(n.Numbers, row); ok {
		return int64(at)
	}
	return -1
}

// Strings is many short strings in one array.
type Strings struct {
	text []byte
	ends []int64
}

// Len is the number of strings.
func (s *Strings) Len() int { return len(s.ends) }

// Add appends a string.
func (s *Strings) Add(text string) {
	s.text = append(machine.Grow(s.text, len(text)), text...)
	s.ends = append(machine.Grow(s.ends, 1), int64(len(s.text)))
}

// All returns the strings.
func (s *Strings) All() (all []string) {
	for i := range s.ends {
		all = append(all, s.At(i))
	}
	return all
}

// At returns string i, or "" if there is none.
func (s *Strings) At(i int) string {
	switch {
	case i < 0 || i >= len(s.ends):
		return ""
	case i == 0:
		return string(s.text[:s.ends[0]])
	}
	return string(s.text[s.ends[i-1]:s.ends[i]])
}
