// Package input reads any supported input as one weighted matrix, or as
// batches in the terms of a model. Under MPI each rank gets a run of the rows.
package input

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/formats"
	"github.com/sivf-go/kmeans/internal/model"
	"github.com/sivf-go/kmeans/internal/text"
)

// Options say how to read.
type Options struct {
	Format      formats.Format // "" to detect
	Encoding    string
	Columns     text.Columns
	Include     string // a pattern for the names of a folder's files
	Transpose   bool
	IgnoreCount bool
	Excerpts    bool // keep the start of each document
	Threads     int
	Group       *comm.Group
	Warn        func(message string)

	// The rest define the space, and are not used with a model.
	IndexBase  string // "auto", "0" or "1"
	Vocabulary string // a file that names the columns
	StopWords  string // "english", "none" or a file
	MinDF      float64
	MaxDF      float64
	Weighting  string // "auto", "none" or "tfidf"
	Sublinear  bool
}

// Dataset is rows of input.
type Dataset struct {
	Matrix   *csr.Matrix
	Space    model.Space
	IDs      Strings // of each row of Matrix, or empty
	Excerpts Strings // likewise
	First    int64   // stored rows on lower ranks, or in earlier batches
	Numbering
}

// Numbering relates the input's rows to the stored ones, which leave out the
// empty rows of a file that is nearly all empty.
type Numbering struct {
	Rows    int64   // of the input, on all ranks
	numbers []int64 // of each stored row on all ranks; nil if all are stored
}

// Number returns the input's number for a stored row.
func (n Numbering) Number(stored int64) int64 {
	if n.numbers == nil {
		return stored
	}
	return n.numbers[stored]
}

// Stored returns the place of an input's row among the stored, or -1.
func (n Numbering) Stored(row int64) int64 {
	if n.numbers == nil {
		return row
	}
	if at, ok := slices.BinarySearch(n.numbers, row); ok {
		return int64(at)
	}
	return -1
}

// Strings is many short strings in one array.
type Strings struct {
	Text    []byte
	Lengths []int32
	starts  []int64
}

// Add appends a string.
func (s *Strings) Add(text []byte) {
	s.Text, s.Lengths = append(s.Text, text...), append(s.Lengths, int32(len(text)))
}

// At returns string i, or "" if there are none.
func (s *Strings) At(i int) string {
	if len(s.Lengths) == 0 {
		return ""
	}
	for at := len(s.starts); at <= i; at++ {
		if s.starts = append(s.starts, 0); at > 0 {
			s.starts[at] = s.starts[at-1] + int64(s.Lengths[at-1])
		}
	}
	return string(s.Text[s.starts[i]:][:s.Lengths[i]])
}

// Read returns this rank's share of the rows of the paths, which are shards of
// one input, with a space made from all of them.
func Read(ctx context.Context, paths []string, o Options) (*Dataset, error) {
	b := &builder{Options: o}
	if err := comm.Agree(o.Group, b.readAll(ctx, paths)); err != nil {
		return nil, err
	}
	space, columns, err := b.makeSpace(paths[0])
	if err = comm.Agree(o.Group, err); err != nil {
		return nil, err
	}
	d := b.take(space, columns, max(len(space.IDs), len(space.Words)))
	before, rows := comm.Place(o.Group, int(b.rows))
	d.Rows = rows
	if d.First, _ = comm.Place(o.Group, d.Matrix.Rows()); comm.Any(o.Group, b.numbers != nil) {
		b.number(d.Matrix.Rows())
		for i := range b.numbers {
			b.numbers[i] += before
		}
		d.numbers = append([]int64{}, comm.All(o.Group, b.numbers)...)
	}
	return d, nil
}

// batchEntries is the size of a batch: large enough to repay loading the
// centroids' panels, and about 64 MB.
const batchEntries = 8 << 20

// Stream reads the paths in the terms of a model, and passes them on in
// batches, whose numbering covers the input so far. Unknown terms are dropped.
func Stream(ctx context.Context, paths []string, o Options, m *model.Model, batch func(*Dataset) error) error {
	b := &builder{Options: o, model: m}
	b.StopWords = "none" // They are not in the model.
	var first int64
	flush := func() error {
		d := b.take(m.Space, b.modelColumns(), m.Centroids.Cols)
		d.First, d.Rows, d.numbers = first, b.rows, b.numbers
		first += int64(d.Matrix.Rows())
		return batch(d)
	}
	var failure error
	b.full = func() error {
		failure = flush()
		return failure
	}
	if err := b.readAll(ctx, paths); err != nil {
		return cmp.Or(failure, err)
	}
	return flush()
}

func (b *builder) checkKind(format formats.Format) error {
	switch {
	case b.format != "" && b.format != format && (!b.format.IsText() || !format.IsText()):
		return errors.New("its format is " + string(format) + ", but an earlier input's is " + string(b.format))
	case b.model != nil && b.model.Space.Text && !format.IsText():
		return errors.New("this is a matrix, but the model was fitted on text")
	case b.model != nil && !b.model.Space.Text && format.IsText():
		return errors.New("this is text, but the model was fitted on a matrix")
	case b.Transpose && format.IsText():
		return errors.New("this is text, and --transpose is for matrices")
	case b.Columns != text.Columns{} && (format == formats.Lines || !format.IsText()):
		return errors.New("--column and --id-column are for CSV, TSV and JSON Lines, but the format is " + string(format))
	}
	b.format = format
	return nil
}
