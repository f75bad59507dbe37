// Package corpus reads files and text into rows for package sivf: every input that
// the sivf command takes, and strings in memory.
//
// [Read] finds out what an input is, splits text into words, and counts them. A model
// that is fitted on the [Corpus] learns the words and their weights.
// Give it as [Options.Model] to read new documents in the same terms.
package corpus

import (
	"strconv"

	"github.com/sivf-go/kmeans/corpus/internal/finish"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// Corpus is rows with their ids and vocabulary. It is a [sivf.Rows].
//
// It has a row for each of the input's, with one exception. If a matrix file
// declares over twice as many rows as entries, and a thousand more, its empty rows
// are left out, so that a header cannot use up the memory; see [Corpus.Number].
type Corpus struct {
	handle
	info Info
	unit bool // the rows have unit length already

	novelty finish.Novelty // see Options.Novelty
	records records
}

type handle = store.Handle[store.Dataset]

// Info describes an input, over all ranks. In a batch of [Stream], Rows covers the
// input so far, and Entries that batch.
type Info struct {
	Rows    int64
	Width   uint64 // the columns that the input has, used or not
	Terms   int    // the columns that were kept
	Entries int64  // non-zero values
	Text    bool   // the rows are documents
	HasIDs  bool
	// HasRecords says that [Options.Records] is set, and that the input is text or a table with a record for each row.
	HasRecords bool

	// Reading says in one line what the input was taken for: its format, encoding,
	// header, columns and language, and the rows that were skipped. Guessed is set if some of that
	// may be other than the user meant. In Stream, only the last batch has them.
	Reading string
	Guessed bool
}

// corpusOf wraps a rank's dataset. Collective.
func corpusOf(d *store.Dataset, group *ranks.Group) *Corpus {
	_, entries := ranks.Place(group, len(d.Matrix.Values))
	hasIDs := ranks.Any(group, d.IDs.Len() > 0)
	return &Corpus{handle: store.Hold(d), info: Info{
		Rows: d.Rows, Width: d.Space.Width, Terms: d.Space.Cols, Entries: entries, Text: d.Space.Text, HasIDs: hasIDs,
	}}
}

func (c *Corpus) dataset() *store.Dataset { return store.Open(c) }

// Info describes the input.
func (c *Corpus) Info() Info { return c.info }

// Dims returns the numbers of rows and columns. The columns are the columns of the
// Centroids of a model that is fitted on the corpus.
func (c *Corpus) Dims() (rows, cols int) {
	return c.dataset().Matrix.Rows(), c.dataset().Space.PublicCols()
}

// DoNonZero visits each value, after any weighting. Rows are not scaled to unit length.
func (c *Corpus) DoNonZero(visit func(row, col int, value float64)) {
	d := c.dataset()
	(*sivf.Matrix)(d.Matrix).DoNonZero(func(row, col int, value float64) {
		if d.Undecided {
			value = float64(d.Space.Weighed(float32(value), int32(col)))
		}
		visit(row, int(d.Space.PublicColumn(int32(col))), value)
	})
}

// Matrix returns a copy of what [Corpus.DoNonZero] visits.
func (c *Corpus) Matrix() *sivf.Matrix {
	return (*sivf.Matrix)(c.dataset().Public())
}

// Vocabulary returns the word of each column, or nil if the columns have no words.
func (c *Corpus) Vocabulary() []string { return c.dataset().Space.Vocabulary() }

// Number returns a row's place in the whole input, from 0. That differs from row
// in a later batch or on a later rank, and where empty rows were left out.
func (c *Corpus) Number(row int) int64 {
	d := c.dataset()
	return d.Number(d.First + int64(row))
}

// IsEmpty reports whether a row has no value, so that a fit will give it the label -1.
func (c *Corpus) IsEmpty(row int) bool { return c.dataset().Matrix.IsEmpty(row) }

// ID returns a row's cell in the id column, or its file's name in a folder. If the
// input has no ids, it returns the row's [Corpus.Number].
func (c *Corpus) ID(row int) string {
	if !c.info.HasIDs {
		return strconv.FormatInt(c.Number(row), 10)
	}
	return c.dataset().IDs.At(row)
}
