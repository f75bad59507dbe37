// Package table reads the rows of CSV, TSV, xlsx and Parquet files as cells of text.
// It keeps the first rows at hand, so that package detect can find the header.
package table

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// The sample ends at whichever comes first.
const sampleRows, sampleBytes = 200, 4 << 20

// Parquet and xlsx store a repeated string once, so a small file can stand for any amount of text.
// Beyond freeCellBytes, its cells may be cellRatio times as large as it is.
const freeCellBytes, cellRatio = 256 << 20, 2000

// Row is a row of cells. A blank line has none.
type Row struct {
	Cells   []string
	Line    int64 // where it starts, from 1
	Quoted  bool  // its first cell was
	Number  int64 // as a spreadsheet shows it, from 1
	Skipped int64 // rows since the one that Next gave before, such as the header

	absent []int // the cells that are a program's word for no value
}

// Filled is the number of cells up to the last that is not blank.
func (r Row) Filled() int {
	n := len(r.Cells)
	for n > 0 && strings.TrimSpace(r.Cells[n-1]) == "" {
		n--
	}
	return n
}

// Count is the number of cells that are not blank.
func (r Row) Count() (n int) {
	for _, cell := range r.Cells {
		if strings.TrimSpace(cell) != "" {
			n++
		}
	}
	return n
}

// Cell returns a cell, or "" if the row is too short to have it.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// reader gives the rows of one format, and then io.EOF.
type reader interface{ read() (Row, error) }

// Table is an open table.
type Table struct {
	Names     []string // of the columns; nil until the header is known
	Sample    []Row    // the rows that Next will give first
	Separator byte     // 0 for a format that has none, and a colon for two
	Sheet     string   // of a workbook
	Sheets    []string // the visible ones beside it
	Index     []int    // the columns in which pandas has stored its index
	Extra     []int    // the columns that are beside the table: notes, and partitions
	Doubts    []Doubt  // of the reader, so far
	EmptyRows int64    // that Next has passed over

	source      *source.Source
	reader      reader
	ending      error // that came after the sample
	read, given int64 // the numbers of the last row that was read, and that Next gave
	needed      int   // cells in each row
	last        Row   // that Next gave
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
func (t *Table) Text(row Row, column int) string {
	switch {
	case slices.Contains(row.absent, column):
		return ""
	case slices.Contains(t.lists, column):
		return itemsOf(row.Cell(column))
	}
	return row.Cell(column)
}

// fillSample reads the first rows. An error among them waits until Next gets there.
func (t *Table) fillSample() *Table {
	for size := 0; len(t.Sample) < sampleRows && (size < sampleBytes || len(t.Sample) < 4); {
		row, err := t.readRow()
		if t.ending = err; err != nil {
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

// Next returns the next row, or io.EOF. It passes over blank lines and rows of
// empty cells, but for those that can only be a row's empty text.
func (t *Table) Next() (Row, error) {
	for {
		row, err := t.next()
		if err != nil {
			t.doubtTotal()
			return Row{}, err
		}
		if row.Filled() == 0 && !t.keepsEmpty(row) {
			if len(row.Cells) > 0 || t.width() == 1 || t.Separator == 0 {
				t.EmptyRows++
			}
			continue
		}
		row.Skipped = row.Number - t.given - 1
		t.given, t.last = row.Number, row
		if err := t.checkWidth(row); err != nil {
			return Row{}, t.source.At(row.Line, err)
		}
		return t.withPartitions(row), nil
	}
}

var totalName = regexp.MustCompile(`(?i)^\s*(grand )?(totals?|sum):?\s*$`)

// doubtTotal warns of a last row that sums up the others.
func (t *Table) doubtTotal() {
	if cell := t.last.Cell(0); len(t.last.Cells) > 1 && totalName.MatchString(cell) {
		t.doubt("total", fmt.Sprintf("line %d, %q, is read as a row; remove it if it sums up the others", t.last.Line, cell))
	}
}

// width is the number of columns in the file itself.
func (t *Table) width() int { return len(t.Names) - len(t.partitions) }

func (t *Table) checkWidth(row Row) error {
	switch cells := len(row.Cells); {
	case row.Filled() > t.width() && t.Separator == 0:
		return fmt.Errorf("the row has a cell in column %d, and the header ends at %d", row.Filled(), t.width())
	case row.Filled() > t.width():
		return fmt.Errorf("the row has %d fields and the header %d; a field that holds %q must be in quotes", cells, t.width(), t.Separator)
	case t.Separator == 0:
	case cells < t.needed:
		return fmt.Errorf("the row has only %d of the header's %d fields; remove it if it is a footer or a note, and quote any field that has a line break", cells, t.width())
	case cells == 1 && t.width() > 1 && row.Skipped > 0 && row.Number > 2:
		t.doubt("footer", fmt.Sprintf("line %d is read as a row, but has only one field; remove it if it is a footer or a note", row.Line))
	}
	return nil
}

func (t *Table) keepsEmpty(row Row) bool {
	_, isParquet := t.reader.(*parquetReader)
	return isParquet || t.Separator != '\t' && t.width() == 1 && len(row.Cells) == 1
}

func (t *Table) next() (Row, error) {
	if len(t.Sample) > 0 {
		row := t.Sample[0]
		t.Sample = t.Sample[1:]
		return row, nil
	}
	if t.ending != nil {
		return Row{}, t.ending
	}
	return t.readRow()
}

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
