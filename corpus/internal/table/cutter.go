package table

import (
	"fmt"
	"regexp"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Cutter gives the rows of a table in blocks, without blank lines and rows of empty cells.
//
// Where a row of delimited text begins is only known once all before it are read. So a block begins where
// that is likely, and a worker splits it with the habits that the file has shown so far. When the block's turn comes,
// Confirm holds the guesses against the block before it. After a wrong guess, Rewind takes the later blocks back.
type Cutter struct {
	table   *Table
	file    *delimited // nil for other formats
	guess   habits
	workers []cutterWorker
	total   string // a warning, if the last row so far sums up the others
}

// cutterWorker is what a worker knows of its block, beside the rows.
type cutterWorker struct {
	taken  chunk // empty once it is confirmed, and for rows that came whole
	parser delimited
	rows   int64 // also the blank rows
	empty  int64
	lone   []int // the rows that have one cell, in a wider table
	total  string
	_      machine.Padding
}

// NewCutter returns a cutter for the rest of the table.
func (t *Table) NewCutter(workers int) *Cutter {
	c := &Cutter{table: t, workers: make([]cutterWorker, workers)}
	c.file, _ = t.reader.(*delimited)
	if c.file != nil {
		c.guess = c.file.habits
	}
	return c
}

// Take gives an empty block its text or its rows, and reports whether there were any. Calls come one at a time.
func (c *Cutter) Take(worker int, b *source.Block) (more bool) {
	t := c.table
	switch {
	case len(t.Sample) > 0:
		b.Records = append(b.Records, t.Sample...)
		t.Sample = nil
		return true
	case t.ending != nil:
	case c.file == nil:
		t.ending = b.Fill(t.readRow)
	default:
		c.workers[worker].taken, more = c.file.chunks.take(b)
		return more
	}
	return b.End(t.ending)
}

// Split finds the block's rows. Workers call it at once.
func (c *Cutter) Split(worker int, b *source.Block) {
	w := &c.workers[worker]
	if w.taken.text != "" {
		w.parser.splitBlock(c.file.separator, c.guess, w.taken, b)
		w.rows = int64(len(b.Records))
	}
	w.empty, w.lone, w.total = 0, w.lone[:0], ""
	t, kept := c.table, b.Records[:0]
	for at := range b.Records {
		row := &b.Records[at]
		if row.Filled() == 0 && !t.keepsEmpty(row) {
			if len(row.Cells) > 0 || t.width() == 1 || t.Separator == 0 {
				w.empty++
			}
			continue
		}
		if err := t.checkWidth(row); err != nil {
			b.Fault = t.source.At(row.Line, err)
			break
		}
		if len(row.Cells) == 1 && t.width() > 1 && t.Separator != 0 {
			w.lone = append(w.lone, len(kept))
		}
		kept = append(kept, *row)
	}
	b.Records = kept
	if len(kept) > 0 {
		w.total = warningOfTotal(&kept[len(kept)-1])
	}
	t.addPartitions(kept)
}

// Confirm reports whether the block was split on right guesses, and if so gives its rows their numbers. Calls come in order.
func (c *Cutter) Confirm(worker int, b *source.Block) bool {
	t, w := c.table, &c.workers[worker]
	if c.file != nil && len(c.file.unread) > 0 {
		return false
	}
	var before int64
	var joined joinedLines
	if w.taken.text != "" {
		if !c.file.follow(c.guess, &w.parser) {
			return false
		}
		w.taken = chunk{}
		before, joined = t.read, w.parser.joined
		t.read += w.rows
	}
	for at := range b.Records {
		row := &b.Records[at]
		row.Number += before
		row.Skipped = row.Number - t.given - 1
		t.given = row.Number
	}
	for _, at := range w.lone {
		if row := &b.Records[at]; row.Skipped > 0 && row.Number > 2 {
			if joined.first <= row.Line {
				t.doubtQuotes(joined)
			}
			t.doubt("footer", fmt.Sprintf("line %d is read as a row, but has only one field; remove it if it is a footer or a note", row.Line))
			break
		}
	}
	t.doubtQuotes(joined)
	t.EmptyRows += w.empty
	if len(b.Records) > 0 {
		c.total = w.total
	}
	return true
}

// Rewind is called when no worker is busy. It takes back the text that has not been confirmed, and reports whether there was any.
func (c *Cutter) Rewind() bool {
	if c.file == nil {
		return false
	}
	back := c.file.unread
	for w := range c.workers {
		if taken := &c.workers[w].taken; taken.text != "" {
			back = append(back, taken.clone())
			*taken = chunk{}
		}
	}
	if len(back) == 0 {
		return false
	}
	c.file.unread = nil
	c.file.chunks.putBack(back)

	// The row that upset the guess is read with all the text that it needs.
	row, err := c.table.readRow()
	if err == nil {
		c.table.Sample = []Row{row}
	}
	c.table.ending = err
	c.guess = c.file.habits
	return true
}

// Finish is called after the last block.
func (c *Cutter) Finish() {
	if c.total != "" {
		c.table.doubt("total", c.total)
	}
}

var totalName = regexp.MustCompile(`(?i)^\s*(grand )?(totals?|sum):?\s*$`)

// warningOfTotal returns a warning for a last row that sums up the others, or "".
func warningOfTotal(last *Row) string {
	if len(last.Cells) < 2 || !totalName.MatchString(last.Cells[0]) {
		return ""
	}
	return fmt.Sprintf("line %d, %q, is read as a row; remove it if it sums up the others", last.Line, last.Cells[0])
}

func (t *Table) checkWidth(row *Row) error {
	switch cells := len(row.Cells); {
	case cells > t.width() && row.Filled() > t.width() && t.Separator == 0:
		return fmt.Errorf("the row has a cell in column %d, and the header ends at %d", row.Filled(), t.width())
	case cells > t.width() && row.Filled() > t.width():
		return fmt.Errorf("the row has %d fields and the header %d; a field that holds %q must be in quotes", cells, t.width(), t.Separator)
	case cells < t.needed && t.Separator != 0:
		return fmt.Errorf("the row has only %d of the header's %d fields; remove it if it is a footer or a note, and quote any field that has a line break", cells, t.width())
	}
	return nil
}

// keepsEmpty reports whether a row without text can only be an empty document.
func (t *Table) keepsEmpty(row *Row) bool {
	_, isParquet := t.reader.(*parquetReader)
	return isParquet || t.Separator != '\t' && t.width() == 1 && len(row.Cells) == 1
}
