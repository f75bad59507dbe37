package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// delimited reads CSV and its kin. encoding/csv would not do: it either refuses the
// inch marks and backslashes that real files have, or lets an open quote swallow rows.
//
// A table has one reader for the whole file, and each worker has a reader for its block.
type delimited struct {
	separator string
	habits
	table  *Table // nil in the reader of a block
	chunks chunks
	unread []chunk  // the end of the last confirmed block, if a row that starts there goes on
	room   []string // for cells

	// The lines that the next row has looked at:
	ahead     []string
	lengths   []int // with their ends
	aheadSize int
	unseen    string // the rest of the chunk that the last lies in
	seen      int    // chunks
	starved   bool   // it has looked for a line after the last

	joined joinedLines // the first row of a block that is in doubt
	leaned bool        // a row of a block has depended on the width or the keys that came before the block
}

// habits is what the rows so far tell of how to read the next.
type habits struct {
	width       int      // of the last row
	backslashes bool     // they have been seen to escape quotes
	keys        []string // the first mostKeys different cells that rows of TSV have started with
	rows        int      // that are not blank
}

const mostKeys = 64

func (h *habits) noteKey(key string) {
	if len(h.keys) < mostKeys && !slices.Contains(h.keys, key) {
		h.keys = append(slices.Clip(h.keys), strings.Clone(key)) // Other readers may share the list.
	}
}

// joinedLines are read as one row because of their quotes, though each could be a row. The zero value is none.
type joinedLines struct{ first, last int64 }

func (t *Table) doubtQuotes(lines joinedLines) {
	if lines.first > 0 {
		t.doubt("quotes", fmt.Sprintf("lines %d to %d are read as one row, because of their quotes", lines.first, lines.last))
	}
}

// declaration is the first line with which some programs tell Excel their separator.
var declaration = regexp.MustCompile(`^"?sep=([^\pL\pN\r\n":])"?[,;\t]*\r?\n`)

// DeclaredSeparator returns the separator that the start of a file names, or "".
func DeclaredSeparator(head []byte) string {
	if match := declaration.FindSubmatch(head); match != nil && len(match[1]) == 1 {
		return string(match[1])
	}
	return ""
}

// Delimited opens a table whose cells have a separator. A space stands for any run of blanks.
func Delimited(s *source.Source, separator string) *Table {
	t := &Table{source: s, Separator: separator[0]}
	d := &delimited{table: t, separator: separator, chunks: chunks{source: s, separator: separator}}
	if DeclaredSeparator(s.Head()) != "" {
		_, _ = s.Next() // It is in the buffer.
	}
	t.reader = d
	return t.fillSample()
}

// splitBlock gives a block the rows of a chunk, up to any that needs more text. They are numbered from 1.
func (d *delimited) splitBlock(separator string, guess habits, text chunk, b *source.Block) {
	guess.rows = 0
	*d = delimited{separator: separator, habits: guess, chunks: chunks{queue: []chunk{text}}, room: b.Cells, ahead: d.ahead, lengths: d.lengths}
	for d.startRow() {
		before, first := d.habits, d.chunks.queue[0].line
		r := d.nextReading()
		if d.starved || d.isFault(r) { // The table's own reader settles these.
			d.habits = before
			break
		}
		row := d.accept(r, first)
		row.Number = int64(len(b.Records)) + 1
		b.Records = append(b.Records, row)
	}
	b.Cells = d.room
}

// follow takes over from the reader of the next block, unless that has gone by a wrong guess.
func (d *delimited) follow(guess habits, block *delimited) bool {
	isSame := d.width == guess.width && len(d.keys) == len(guess.keys)
	if d.backslashes != guess.backslashes || block.leaned && !isSame {
		return false
	}
	if block.rows > 0 {
		d.width, d.backslashes = block.width, block.backslashes
	}
	for _, key := range block.keys[len(guess.keys):] {
		d.noteKey(key)
	}
	for _, rest := range block.chunks.queue {
		d.unread = append(d.unread, rest.clone())
	}
	return true
}

// startRow forgets the lines that the last row looked at, and reports whether another line is left.
func (d *delimited) startRow() bool {
	d.ahead, d.lengths = d.ahead[:0], d.lengths[:0]
	d.aheadSize, d.unseen, d.seen = 0, "", 0
	_, ok := d.lineAt(0)
	return ok
}

// lineAt returns one of the lines that are not yet used, if there are so many.
func (d *delimited) lineAt(n int) (string, bool) {
	for len(d.ahead) <= n && d.aheadSize <= source.MaxLine {
		if d.unseen == "" {
			if !d.chunks.has(d.seen) {
				d.starved = true
				break
			}
			d.unseen = d.chunks.queue[d.seen].text
			d.seen++
		}
		length := strings.IndexByte(d.unseen, '\n') + 1
		length = cmp.Or(length, len(d.unseen))
		line := d.unseen[:length]
		for line != "" && (line[len(line)-1] == '\n' || line[len(line)-1] == '\r') {
			line = line[:len(line)-1]
		}
		d.ahead, d.lengths = append(d.ahead, line), append(d.lengths, length)
		d.aheadSize += len(line) + 16
		d.unseen = d.unseen[length:]
	}
	if n >= len(d.ahead) {
		return "", false
	}
	return d.ahead[n], true
}

func (d *delimited) read() (Row, error) {
	if !d.startRow() {
		return Row{}, d.chunks.ending
	}
	line := d.chunks.queue[0].line
	r := d.nextReading()
	switch {
	case d.aheadSize > source.MaxLine && len(d.ahead) > 1 && (d.isFault(r) || r.lines == len(d.ahead)):
		return Row{}, d.table.source.At(line, fmt.Errorf("the record is longer than the limit of %d MiB, unless one of its quotes is never closed", source.MaxLine>>20))
	case !d.isFault(r):
		row := d.accept(r, line)
		d.table.doubtQuotes(d.joined)
		return row, nil
	case d.starved && !errors.Is(d.chunks.ending, io.EOF):
		return Row{}, d.chunks.ending
	}
	return Row{}, d.table.source.At(line, errors.New("a quoted field is never closed, or has a stray quote on a later line"))
}

// isFault reports whether a reading cannot be a row. In TSV, a quote is mostly just a character.
func (d *delimited) isFault(r reading) bool { return r.runaway && d.separator != "\t" }

// accept makes a row of a reading that starts on some line, and removes its lines.
func (d *delimited) accept(r reading, line int64) Row {
	if len(r.cells) > 0 {
		d.width = len(r.cells)
		d.rows++
	}
	if len(r.cells) > 0 && d.separator == "\t" {
		d.noteKey(r.cells[0])
	}
	if r.doubted && d.joined.first == 0 {
		d.joined = joinedLines{line, line + int64(r.lines) - 1}
	}
	for _, length := range d.lengths[:r.lines] {
		d.chunks.dropLine(length)
	}
	return Row{Cells: r.cells, Line: line, Quoted: strings.HasPrefix(d.ahead[0], `"`), Absent: r.absent}
}
