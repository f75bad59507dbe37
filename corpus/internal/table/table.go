// Package table reads the rows of CSV, TSV, xlsx and Parquet files as cells of text.
// It keeps the first rows at hand, so that package detect can find the header.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// The sample ends at whichever comes first.
const sampleRows, sampleBytes = 200, 4 << 20

// Parquet and xlsx store a repeated string once, so a small file can stand for any amount of text.
// Beyond freeCellBytes, its cells may be cellRatio times as large as it is.
const freeCellBytes, cellRatio = 256 << 20, 2000

// Row is a record that has cells.
type Row = source.Record

// reader gives the rows of one format, and then io.EOF.
type reader interface{ read() (Row, error) }

// Table is an open table.
type Table struct {
	Names     []string // of the columns; nil until the header is known
	Sample    []Row    // the first rows, which a Cutter gives before the others
	Separator byte     // 0 for a format that has none, and a colon for two
	Sheet     string   // of a workbook
	Sheets    []string // the visible sheets beside it
	Index     []int    // the columns in which pandas has stored its index
	Extra     []int    // the columns that are beside the table: notes, and partitions
	Doubts    []Doubt  // of the reader, so far
	EmptyRows int64    // that have been passed over

	source      *source.Source
	reader      reader
	ending      error // that came after the sample
	read, given int64 // the numbers of the last row that was read, and of the last that a Cutter gave
	needed      int   // cells in each row
	cellBytes   int64
	lists       []int    // the columns whose cells are lists, in JSON
	partitions  []string // the last cells of every row
}

// Doubt is a warning. The user is told one of each kind.
type Doubt struct{ Kind, Warning string }

// doubt keeps a warning, unless one of its kind is there.
func (t *Table) doubt(kind, warning string) {
	if !slices.ContainsFunc(t.Doubts, func(d Doubt) bool { return d.Kind == kind }) {
		t.Doubts = append(t.Doubts, Doubt{kind, warning})
	}
}

// Text returns what a cell says: the items of a list, and nothing for R's NA.
func (t *Table) Text(row *Row, column int) string {
	switch {
	case slices.Contains(row.Absent, column):
		return ""
	case slices.Contains(t.lists, column):
		return itemsOf(row.Cell(column))
	}
	return row.Cell(column)
}

// fillSample reads the first rows. An error among them waits until a Cutter gets there.
func (t *Table) fillSample() *Table {
	for size := 0; len(t.Sample) < sampleRows && (size < sampleBytes || len(t.Sample) < 4); {
		row, err := t.readRow()
		t.ending = err
		if err != nil {
			break
		}
		t.Sample = append(t.Sample, row)
		for _, cell := range row.Cells {
			size += len(cell)
		}
	}
	return t
}

// Fault returns the error, if any, that cut the sample short.
func (t *Table) Fault() error {
	if errors.Is(t.ending, io.EOF) {
		return nil
	}
	return t.ending
}

// Need says which columns will be used: a row that is too short for a needed one is an
// error, and an optional one is then empty. Unless all are wanted, other cells may be left empty.
func (t *Table) Need(needed, optional []int, all bool) {
	for _, column := range needed {
		if column < t.width() {
			t.needed = max(t.needed, column+1)
		}
	}
	if file, ok := t.reader.(*parquetReader); ok && !all {
		file.keepOnly(slices.Concat(needed, optional))
	}
}

// width is the number of columns in the file itself.
func (t *Table) width() int { return len(t.Names) - len(t.partitions) }

func (t *Table) readRow() (Row, error) {
	row, err := t.reader.read()
	t.read++
	row.Number = t.read
	for at := 0; t.Separator == 0 && at < len(row.Cells); at++ {
		t.cellBytes += int64(len(row.Cells[at]))
	}
	if t.cellBytes > freeCellBytes+cellRatio*t.source.Size {
		return Row{}, t.source.At(row.Line, fmt.Errorf("the cells so far are over %d times as large as the file, which is the limit; save it as CSV if it is real", cellRatio))
	}
	return row, err
}

// guarded turns a library's panic on a damaged file into an error.
func guarded(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the file is damaged: %v", cause)
		}
	}()
	return call()
}
