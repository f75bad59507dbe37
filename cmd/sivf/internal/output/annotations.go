package output

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"iter"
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
	rows         int64
	hasLongCell  bool
}

// NewAnnotations starts the file at path, for clusters that have the given names.
func NewAnnotations(out io.Writer, path string, names []string, novelty bool, threads int) *Annotations {
	a := &Annotations{out: out, threads: threads, path: path, names: names, terminal: IsTerminal(out)}
	a.added = []string{"cluster", "cluster_name", "similarity"}
	if novelty {
		a.added = append(a.added, "novelty")
	}
	return a
}

// Row is a record with its cluster.
type Row struct {
	corpus.Record
	Result
}

// batchBytes is about how much text a worker takes at once.
const batchBytes = 1 << 18

// batch is some rows on their way to the file.
type batch struct {
	rows    []Row
	first   int64 // the number of the first, from 1
	text    []byte
	longRow int64 // the number of the first that has a cell too long for Excel, or 0
}

// Write adds some rows. One goroutine reads them in batches, which workers turn into text at the same time.
func (a *Annotations) Write(ctx context.Context, rows iter.Seq[Row]) error {
	read, stop := readAhead(rows)
	defer stop()
	batches := make([]batch, a.threads)
	return machine.InOrder(ctx, a.threads, machine.Stages{
		Take: func(w int) (more bool, _ error) {
			b := &batches[w]
			*b = batch{first: a.rows + 1, text: b.text[:0]}
			b.rows, more = <-read
			if more && a.rows == 0 {
				a.begin(b, b.rows[0].Record)
			}
			a.rows += int64(len(b.rows))
			return more, nil
		},
		Work:   func(w int) error { return a.format(&batches[w]) },
		Commit: func(w int) error { return a.commit(&batches[w]) },
	})
}

// readAhead reads batches of rows until they end, or until stop, which waits for that.
// iter.Pull would not do, since under MPI the calling goroutine is locked to its thread.
func readAhead(rows iter.Seq[Row]) (batches <-chan []Row, stop func()) {
	read, unwanted := make(chan []Row, 1), make(chan struct{})
	go func() {
		defer close(read)
		for some := range inBatches(rows) {
			select {
			case read <- some:
			case <-unwanted:
				return
			}
		}
	}()
	return read, func() {
		close(unwanted)
		for range read {
		}
	}
}

func inBatches(rows iter.Seq[Row]) iter.Seq[[]Row] {
	return func(yield func([]Row) bool) {
		var some []Row
		size := 0
		for row := range rows {
			row.JSON = bytes.Clone(row.JSON) // It may lie in the reader's buffer.
			some = append(some, row)
			size += len(row.JSON) + 16
			for _, cell := range row.Cells {
				size += len(cell) + 16
			}
			if size < batchBytes {
				continue
			}
			if !yield(some) {
				return
			}
			some, size = make([]Row, 0, len(some)+len(some)/4), 0
		}
		if len(some) > 0 {
			yield(some)
		}
	}
}

// format turns a batch's rows into its text.
func (a *Annotations) format(b *batch) (err error) {
	var added []string
	for at, row := range b.rows {
		added = a.appendAdded(added[:0], row.Result)
		number := b.first + int64(at)
		if a.separator == 0 {
			err = a.writeObject(b, row.Record, added)
		} else {
			err = a.writeRow(b, number, row.Record, added)
		}
		if err != nil {
			return fmt.Errorf("%s: row %d: %w", a.path, number, err)
		}
	}
	return nil
}

// appendAdded appends the cells of the new columns.
func (a *Annotations) appendAdded(cells []string, r Result) []string {
	name := ""
	if r.Clusters[0] >= 0 {
		name = a.names[r.Clusters[0]]
	}
	cells = append(cells, strconv.Itoa(int(r.Clusters[0])), name)
	for _, share := range []float32{r.Similarities[0], r.Novelty}[:len(a.added)-len(cells)] {
		text := strconv.FormatFloat(float64(share), 'f', -1, 32)
		if a.decimalComma {
			text = strings.Replace(text, ".", ",", 1)
		}
		cells = append(cells, text)
	}
	return cells
}

func (a *Annotations) commit(b *batch) error {
	if b.longRow > 0 && !a.hasLongCell {
		a.hasLongCell = true
		a.warn(fmt.Sprintf("row %d has a cell of over %d characters; it is whole here, but Excel will not show it rightly", b.longRow, excelCell))
	}
	_, err := a.out.Write(b.text)
	return err
}

func (a *Annotations) warn(message string) {
	a.Warnings = append(a.Warnings, a.path+": "+message)
}
