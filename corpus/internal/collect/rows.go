// Package collect is the third step of reading. It takes counted blocks in order, and keeps what one kind of
// reading needs: Whole keeps all rows, Batches a batch at a time, and Sample some random rows.
//
// A block only gets its place in order. Its entries are copied there by the worker that counted it.
package collect

import (
	"math"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// Options say what to keep beside the rows.
type Options struct {
	Facets   int  // how many columns there are to break down by
	Records  bool // hold the records, which cannot be read again
	Threads  int
	Progress func(rows int64, done float64) // or nil
}

// Rows is the rows that have been collected, with keys for columns. Call Settle before reading the entries.
type Rows struct {
	Matrix csr.Matrix
	IDs    store.Strings   // of each row up to the last that has an id
	Facets []store.Strings // the cells of each column
	Held   walk.Held

	// These cover earlier batches too.
	Count   int64   // the input's rows, which may be more than the stored rows
	Stored  int64   // the rows that went into Matrix
	Numbers []int64 // see store.Numbering

	options     Options
	fileRow     int64    // the first of the present file
	fileEntries int      // the entries before that file
	arrivals    []func() // see count.Rows.Send
}

func newRows(o Options) Rows { return Rows{options: o, Facets: make([]store.Strings, o.Facets)} }

// BeginFile implements count.Collector.
func (r *Rows) BeginFile(_, _ string) { r.fileRow, r.fileEntries = r.Count, len(r.Matrix.Values) }

// EndFile counts the empty rows that a file declares and that were left out.
func (r *Rows) EndFile(declared, _ int64) {
	if r.fileRow+declared > r.Count {
		r.startNumbering()
		r.Count = r.fileRow + declared
	}
}

// startNumbering gives the rows so far their numbers, unless they have them.
func (r *Rows) startNumbering() {
	if r.Numbers == nil {
		r.Numbers = make([]int64, r.Stored)
		for row := range r.Numbers {
			r.Numbers[row] = int64(row)
		}
	}
}

// numberOf returns the input's number for one of the rows that are about to be added.
func (r *Rows) numberOf(rows *count.Rows, row int) int64 {
	if len(rows.Numbers) > 0 {
		return r.fileRow + int64(rows.Numbers[row])
	}
	return r.Count + int64(row-rows.Lo)
}

// add appends some rows. done is the fraction of the file that the matrix then holds, or 0.
func (r *Rows) add(rows *count.Rows, done float64) error {
	r.tellProgress(rows.Done)
	if rows.Lo == rows.Hi {
		return nil
	}
	m := &r.Matrix
	if m.Rows()+rows.Hi-rows.Lo >= math.MaxInt32-1 {
		return count.ErrTooMany
	}
	used, start := len(m.Values), rows.Start(rows.Lo)
	end := used + rows.Start(rows.Hi) - start
	if err := r.reserve(end, done); err != nil {
		return err
	}
	m.Cols = max(m.Cols, int(rows.End))
	m.Indices, m.Values = m.Indices[:end], m.Values[:end]
	r.arrivals = append(r.arrivals, rows.Send(m.Indices[used:], m.Values[used:]))
	r.addNotes(rows)
	m.Offsets = machine.Grow(m.Offsets, 1+rows.Hi-rows.Lo)
	m.Offsets = m.Offsets[:max(len(m.Offsets), 1)]
	for _, rowEnd := range rows.Ends[rows.Lo:rows.Hi] {
		m.Offsets = append(m.Offsets, int64(used+rowEnd-start))
	}
	r.advance(rows)
	if r.options.Records && rows.Block != nil {
		r.Held.Add(rows.Block)
	}
	return nil
}

func (r *Rows) tellProgress(done float64) {
	if r.options.Progress != nil {
		r.options.Progress(r.Count, min(done, 1))
	}
}

// advance counts rows that have been stored.
func (r *Rows) advance(rows *count.Rows) {
	if len(rows.Numbers) > 0 {
		r.startNumbering()
	}
	for row := rows.Lo; r.Numbers != nil && row < rows.Hi; row++ {
		r.Numbers = append(r.Numbers, r.numberOf(rows, row))
	}
	r.Count = r.numberOf(rows, rows.Hi-1) + 1
	r.Stored += int64(rows.Hi - rows.Lo)
}

func (r *Rows) addNotes(rows *count.Rows) {
	for row := rows.Lo; row < min(rows.Hi, len(rows.Notes)); row++ {
		note := &rows.Notes[row]
		if note.HasID {
			for r.IDs.Len() < r.Matrix.Rows()+row-rows.Lo { // If only some inputs have ids, the other rows' are empty.
				r.IDs.Add("")
			}
			r.IDs.Add(note.ID)
		}
		for at, cell := range note.Facets {
			r.Facets[at].Add(cell)
		}
	}
}

// reserve makes room for so many entries in all. From the fraction of the file that is done it guesses
// the rest, since growing by steps would double the peak memory; pages that stay unused cost nothing.
func (r *Rows) reserve(entries int, done float64) error {
	const entryBytes, leastToGuess = 8, 1 << 17
	m := &r.Matrix
	if entries <= cap(m.Values) {
		return nil
	}
	size, needed := entries*3/2, entries
	if done > 0 && entries-r.fileEntries >= leastToGuess {
		expected := r.fileEntries + int(float64(entries-r.fileEntries)/done)
		size, needed = max(expected*6/5, entries*9/8), max(needed, expected*4/5)
	}
	if err := machine.Need("holding the input", entryBytes*int64(needed)); err != nil {
		return err
	}
	r.Settle()
	m.Indices = append(machine.Uncleared[int32](size)[:0], m.Indices...)
	m.Values = append(machine.Uncleared[float32](size)[:0], m.Values...)
	m.Offsets = machine.Grow(m.Offsets, int(float64(size-entries)*float64(m.Rows())/float64(entries)*2/3)) // Grow adds half.
	return nil
}

// Settle has all entries arrive in the matrix.
func (r *Rows) Settle() {
	machine.For(r.options.Threads, len(r.arrivals), 1, func(_, at, _ int) { r.arrivals[at]() })
	r.arrivals = nil
}
