package output

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/machine"
)

// excelCell is the most characters that Excel takes in a cell.
const excelCell = 32767

// Annotations writes an input's records, each with its cluster. The first record settles the form.
type Annotations struct {
	Warnings []string
	Columns  []string // of all records, if they are known; they must be set before the first is written

	out      io.Writer
	threads  int
	path     string
	names    []string // of the clusters
	terminal bool

	columns      []string         // of the input
	places       map[string][]int // of each name among them
	added        []string         // the names of the new columns
	separator    byte             // 0 for JSON Lines
	decimalComma bool
	nameCells    [][]byte // the clusters' names as they are written, after the cell for no cluster
	hasLongCell  bool

	rows    int64
	batches []batch
	full    int // the batches before the batch that is being filled
	bytes   int // in that one
}

// NewAnnotations starts the file at path, for clusters that have the given names.
func NewAnnotations(out io.Writer, path string, names []string, novelty bool, threads int) *Annotations {
	a := &Annotations{out: out, threads: threads, path: path, names: names, terminal: IsTerminal(out)}
	a.batches = make([]batch, batchesEach*threads)
	a.added = []string{"cluster", "cluster_name", "similarity"}
	if novelty {
		a.added = append(a.added, "novelty")
	}
	return a
}

// row is a record with its cluster.
type row struct {
	corpus.Record
	cluster int32
	shares  [2]float32 // its similarity and its novelty
}

// A worker takes about batchBytes of text at once, and there are batchesEach for each before any is written.
const batchBytes, batchesEach = 1 << 17, 4

// batch is some rows on their way to the file.
type batch struct {
	rows    []row
	first   int64 // the number of the first, from 1
	text    []byte
	longRow int64 // the number of the first that has a cell too long for Excel, or 0
	_       machine.Padding
}

// Add takes the next row. It may wait in memory until Flush.
func (a *Annotations) Add(ctx context.Context, record corpus.Record, result Result) error {
	b := &a.batches[a.full]
	if a.rows == 0 {
		a.begin(b, record)
	}
	a.rows++
	if len(b.rows) == 0 {
		b.first = a.rows
	}
	b.rows = append(b.rows, row{record, result.Clusters[0], [2]float32{result.Similarities[0], result.Novelty}})
	a.bytes += len(record.JSON) + 128
	for _, cell := range record.Cells {
		a.bytes += len(cell) + 16
	}
	if a.bytes < batchBytes {
		return nil
	}
	a.full, a.bytes = a.full+1, 0
	if a.full < len(a.batches) {
		return nil
	}
	return a.Flush(ctx)
}

// Flush writes the rows that wait. Workers turn them into text at the same time.
func (a *Annotations) Flush(ctx context.Context) error {
	waiting, taken := a.batches[:min(a.full+1, len(a.batches))], make([]*batch, a.threads)
	a.full, a.bytes = 0, 0
	return machine.InOrder(ctx, min(a.threads, len(waiting)), machine.Stages{
		Take: func(w int) (more bool, _ error) {
			if len(waiting) == 0 || len(waiting[0].rows) == 0 {
				return false, nil
			}
			taken[w], waiting = &waiting[0], waiting[1:]
			return true, nil
		},
		Work:   func(w int) error { return a.format(taken[w]) },
		Commit: func(w int) error { return a.commit(taken[w]) },
	})
}

// format turns a batch's rows into its text.
func (a *Annotations) format(b *batch) (err error) {
	for at := range b.rows {
		number := b.first + int64(at)
		if a.separator == 0 {
			err = a.writeObject(b, &b.rows[at])
		} else {
			err = a.writeRow(b, number, &b.rows[at])
		}
		if err != nil {
			return fmt.Errorf("%s: row %d: %w", a.path, number, err)
		}
	}
	return nil
}

// appendAdded appends the value of one of the new columns.
func (a *Annotations) appendAdded(text []byte, r *row, column int) []byte {
	switch column {
	case 0:
		return strconv.AppendInt(text, int64(r.cluster), 10)
	case 1:
		return append(text, a.nameCells[r.cluster+1]...)
	}
	if !a.decimalComma {
		return strconv.AppendFloat(text, float64(r.shares[column-2]), 'f', -1, 32)
	}
	return appendCell(text, strings.Replace(strconv.FormatFloat(float64(r.shares[column-2]), 'f', -1, 32), ".", ",", 1))
}

func (a *Annotations) commit(b *batch) error {
	if b.longRow > 0 && !a.hasLongCell {
		a.hasLongCell = true
		a.warn(fmt.Sprintf("row %d has a cell of over %d characters; it is whole here, but Excel will not show it rightly", b.longRow, excelCell))
	}
	_, err := a.out.Write(b.text)
	clear(b.rows)
	b.rows, b.text = b.rows[:0], b.text[:0]
	return err
}

func (a *Annotations) warn(message string) {
	a.Warnings = append(a.Warnings, a.path+": "+message)
}
