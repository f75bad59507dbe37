package source

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
)

// BlockBytes is about how much text a worker takes at once. Tests lower it, so that records span blocks.
var BlockBytes = 512 << 10

// BlockRecords is about the most records in a block. It bounds a worker's memory where records are short.
const BlockRecords = 4096

// Record is a line, a value of JSON or a row of a table, with its place.
type Record struct {
	Text   []byte   // of a line or of JSON
	Cells  []string // of a table; a blank line has none
	Absent []int    // the cells that are a program's word for no value
	Quoted bool     // the first cell was in quotes

	Line    int64 // on which it starts, from 1
	Number  int64 // from 1, in a JSON array or as a spreadsheet shows it; 0 where records are lines
	Skipped int64 // the lines or rows just before it that are no records, such as a header
}

// Filled is the number of cells up to the last that is not blank.
func (r *Record) Filled() int {
	n := len(r.Cells)
	for n > 0 && strings.TrimSpace(r.Cells[n-1]) == "" {
		n--
	}
	return n
}

// Count is the number of cells that are not blank.
func (r *Record) Count() (n int) {
	for _, cell := range r.Cells {
		if strings.TrimSpace(cell) != "" {
			n++
		}
	}
	return n
}

// Cell returns a cell, or "" if the row is too short to have it.
func (r *Record) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Size is about the memory that the record takes.
func (r *Record) Size() int {
	size := 64 + len(r.Text)
	for _, cell := range r.Cells {
		size += 16 + len(cell)
	}
	return size
}

// Block is some records that follow each other, and the memory that they lie in.
type Block struct {
	Records []Record
	Fault   error   // ends the input after the records
	Done    float64 // the fraction of the file that has been read, or 0 if that is not known

	Text        []byte // whole lines
	LinesBefore int64  // in the file
	Cells       []string

	claim      claim
	retained   bool
	spare      []byte // takes the place of a retained Text
	needsSpare bool
}

// Retain keeps the records' text and cells valid when the block is used again.
func (b *Block) Retain() { b.retained = true }

// Reset empties the block.
func (b *Block) Reset() {
	if b.retained {
		b.Text, b.Cells, b.spare, b.needsSpare = b.spare, nil, nil, len(b.Text) > 0
	}
	clear(b.Records)
	*b = Block{Records: b.Records[:0], Text: b.Text[:0], Cells: b.Cells[:0], spare: b.spare, needsSpare: b.needsSpare}
}

// Provide allocates the memory that the block will need if it is retained once more.
// Workers can do that at once, unlike the reading that fills it.
func (b *Block) Provide() {
	if b.needsSpare && b.spare == nil {
		b.spare = make([]byte, cap(b.Text))
		for at := 0; at < len(b.spare); at += 4096 { // A page is only there once it is touched.
			b.spare[at] = 1
		}
	}
}

// Fill adds the records that next gives, until they are enough for a block. It returns the error that ended them, if any.
func (b *Block) Fill(next func() (Record, error)) error {
	for size := 0; size < BlockBytes; {
		record, err := next()
		if err != nil {
			return err
		}
		b.Records = append(b.Records, record)
		size += record.Size()
	}
	return nil
}

// End makes an error the block's fault, unless it is io.EOF. It reports whether the block has anything to pass on.
func (b *Block) End(err error) bool {
	if !errors.Is(err, io.EOF) {
		b.Fault = err
	}
	return len(b.Records) > 0 || len(b.Text) > 0 || b.Fault != nil
}

// AppendLines appends a block of whole lines, which are not many more than mostLines.
// With the last lines it returns io.EOF, or the fault that follows them.
func (s *Source) AppendLines(text []byte, mostLines int) ([]byte, error) {
	start, size := len(text), min(BlockBytes, 4*s.buffer)
	if s.meanLine > 0 {
		size = min(size, s.meanLine*mostLines)
	}
	if start+size > cap(text) {
		text = slices.Grow(text, size+size/16) // The rest of the last line comes on top.
	}
	n, err := io.ReadFull(s, text[start:start+size])
	text = text[:start+n]
	if err == nil {
		text, err = s.finishLine(text)
	}
	lines := bytes.Count(text[start:], []byte{'\n'})
	s.Line += int64(lines)
	s.meanLine = (len(text) - start) / max(lines, 1)
	s.used += int64(len(text) - start)
	switch {
	case err == nil:
		return text, nil
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return text, io.EOF
	}
	return text[:bytes.LastIndexByte(text, '\n')+1], s.At(s.Line+1, err)
}

// TakeLines gives an empty block the next lines as its Text, and reports whether it has anything to pass on.
func (s *Source) TakeLines(b *Block, mostLines int) (more bool) {
	if s.ended {
		return false
	}
	var err error
	b.LinesBefore = s.Line
	b.Text, err = s.AppendLines(b.Text, mostLines)
	s.ended = err != nil
	b.Done = s.Done()
	more = b.End(err)
	if b.Fault != nil { // The lines before damaged data may be garbage, whose faults would mislead.
		b.Text = b.Text[:0]
	}
	return more
}

// Lines visits the lines of the block's Text, without their ends, and with their numbers.
func (b *Block) Lines(yield func(number int64, line []byte) bool) {
	number := b.LinesBefore
	for line := range bytes.Lines(b.Text) {
		number++
		if !yield(number, bytes.TrimRight(line, "\r\n")) {
			return
		}
	}
}
