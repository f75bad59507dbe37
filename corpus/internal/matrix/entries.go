package matrix

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// maxEmptyRows, and a thousand for each entry, may be declared and not used.
// Each costs a line of output.
const maxEmptyRows = 1 << 27

type entry struct {
	col   uint64
	row   int32
	value float32
}

// Entries collects a matrix whose entries come in any order.
type Entries struct {
	shape     Shape
	lo, hi    int
	transpose bool
	mirror    float32 // 1 for a symmetric matrix, -1 for a skew-symmetric one
	chunks    [][]entry
	n         int
	seen      uint64
	unsorted  bool
	lastRow   int32
	names     []string
}

// NewEntries starts a matrix of the given shape, before any transposing.
func NewEntries(rows, cols uint64, o Options) (*Entries, error) {
	if o.Transpose {
		rows, cols = cols, rows
	}
	lo, hi, err := o.share(rows)
	return &Entries{shape: Shape{Rows: rows, Cols: cols}, lo: lo, hi: hi, transpose: o.Transpose}, err
}

// Add takes an entry by its zero-based place in the file, which is within the shape.
func (e *Entries) Add(row, col uint64, value float32) {
	e.seen++
	e.put(row, col, value)
	if e.mirror != 0 && row != col {
		e.put(col, row, e.mirror*value)
	}
}

func (e *Entries) put(row, col uint64, value float32) {
	if e.transpose {
		row, col = col, row
	}
	if value == 0 || row < uint64(e.lo) || row >= uint64(e.hi) {
		return
	}
	last := len(e.chunks) - 1
	if last < 0 || len(e.chunks[last]) == cap(e.chunks[last]) {
		e.chunks, last = append(e.chunks, make([]entry, 0, min(e.n+64, 1<<18))), last+1
	}
	i := int32(int(row) - e.lo)
	e.chunks[last] = append(e.chunks[last], entry{col, i, value})
	e.n, e.unsorted, e.lastRow = e.n+1, e.unsorted || i < e.lastRow, i
}

// NameRows gives the rows that are kept their names, in order.
func (e *Entries) NameRows(names []string) { e.names = names }

// Emit passes the rows to the sink, in order.
func (e *Entries) Emit(sink Sink) (Shape, error) {
	if e.shape.Rows > maxEmptyRows+1000*e.seen {
		return Shape{}, fmt.Errorf("the header declares %d rows for only %d entries, which is past the limit on empty rows", e.shape.Rows, e.seen)
	}
	rows := e.hi - e.lo
	e.shape.Rows = uint64(rows)
	if rows > 2*e.n+1024 && e.names == nil {
		rows = e.dropEmptyRows()
	}
	if e.unsorted {
		e.sort(rows)
	}
	b := Block{Gaps: e.shape.RowNumbers != nil}
	at, done := 0, 0
	closeUpTo := func(row int) (err error) {
		for ; at < row && err == nil; at++ {
			if e.names != nil {
				b.Names = append(b.Names, e.names[at])
			}
			if err = b.EndRow(); err == nil {
				err = b.flush(sink, float64(done)/float64(e.n+1), false)
			}
		}
		return err
	}
	for c, chunk := range e.chunks {
		for _, x := range chunk {
			if err := closeUpTo(int(x.row)); err != nil {
				return Shape{}, err
			}
			b.Add(x.col, x.value)
			done++
		}
		e.chunks[c] = nil
	}
	if err := closeUpTo(rows); err != nil {
		return Shape{}, err
	}
	return e.shape, b.flush(sink, 1, true)
}

func (e *Entries) each(body func(x *entry)) {
	for _, chunk := range e.chunks {
		for h := range chunk {
			body(&chunk[h])
		}
	}
}

func (e *Entries) dropEmptyRows() int {
	used := make([]int32, 0, e.n)
	e.each(func(x *entry) { used = append(used, x.row) })
	slices.Sort(used)
	used = slices.Compact(used)
	e.each(func(x *entry) {
		i, _ := slices.BinarySearch(used, x.row)
		x.row = int32(i)
	})
	e.shape.RowNumbers = used
	return len(used)
}

func (e *Entries) sort(rows int) {
	next, sorted := make([]int, rows+1), machine.Aligned[entry](e.n)
	e.each(func(x *entry) { next[x.row+1]++ })
	for i := range rows {
		next[i+1] += next[i]
	}
	e.each(func(x *entry) {
		sorted[next[x.row]] = *x
		next[x.row]++
	})
	e.chunks = [][]entry{sorted}
}

// coordinates describes the body of a Matrix Market or UCI file.
type coordinates struct {
	rows, cols, count uint64
	pattern           bool
	mirror            float32
}

// read takes one-based "row column value" lines. The header has just been read.
func (c coordinates) read(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	entries, err := NewEntries(c.rows, c.cols, o)
	if err != nil {
		return Shape{}, s.At(s.Line, err)
	}
	entries.mirror = c.mirror
	parsers, header := make([]source.Parser, o.Threads), s.Line
	for w := range parsers {
		parsers[w] = &coordinateParser{coordinates: c, entries: entries}
	}
	if err := s.Parse(ctx, parsers); err != nil {
		return Shape{}, err
	}
	if entries.seen != c.count && !o.IgnoreCount {
		return Shape{}, s.At(header, countError(c.count, entries.seen))
	}
	shape, err := entries.Emit(sink)
	return shape, s.Wrap(err)
}

type coordinateParser struct {
	coordinates
	entries *Entries
	places  [][2]uint64
	values  []float32
	_       machine.Padding
}

func (p *coordinateParser) Commit(float64) error {
	for h, place := range p.places {
		p.entries.Add(place[0], place[1], p.values[h])
	}
	p.places, p.values = p.places[:0], p.values[:0]
	return nil
}

func (p *coordinateParser) Line(line []byte) (err error) {
	if isComment(line) {
		return nil
	}
	var place [2]uint64
	var token []byte
	for axis, size := range [2]uint64{p.rows, p.cols} {
		token, line = field(line)
		if place[axis], err = oneBased(token, [2]string{"row", "column"}[axis], size); err != nil {
			return err
		}
	}
	v := float32(1)
	if !p.pattern {
		token, line = field(line)
		if v, _, err = value(token); err != nil {
			return err
		}
	}
	if !isComment(line) {
		return errors.New("the entry has more fields than the header allows")
	}
	p.places, p.values = append(p.places, place), append(p.values, v)
	return nil
}

// oneBased reads an index from 1 to size and returns it zero-based.
func oneBased(token []byte, axis string, size uint64) (uint64, error) {
	index, ok := whole(token)
	if !ok {
		return 0, fmt.Errorf("the %s index %s is not a whole number", axis, quote(token))
	}
	if index == 0 || index > size {
		return 0, fmt.Errorf("the %s index %d is outside 1 to %d, the declared size", axis, index, size)
	}
	return index - 1, nil
}

// isComment is true for a blank line too.
func isComment(line []byte) bool {
	token, _ := field(line)
	return len(token) == 0 || token[0] == '%'
}
