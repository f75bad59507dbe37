package matrix

import (
	"fmt"
	"slices"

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
	var numbers []int32
	if rows > 2*e.n+1024 && e.names == nil { // Memory is to follow the entries, and not the header.
		numbers = e.dropEmptyRows()
		rows = len(numbers)
	}
	if e.unsorted {
		e.sort(rows)
	}
	var b Block
	at, done := 0, 0
	closeUpTo := func(row int) (err error) {
		for ; at < row && err == nil; at++ {
			if e.names != nil {
				b.Names = append(b.Names, e.names[at])
			}
			if numbers != nil {
				b.Numbers = append(b.Numbers, numbers[at])
			}
			err = b.EndRow()
			if err == nil {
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

// dropEmptyRows numbers only the rows that have entries, and returns the numbers that these rows had.
func (e *Entries) dropEmptyRows() []int32 {
	used := make([]int32, 0, e.n)
	e.each(func(x *entry) { used = append(used, x.row) })
	slices.Sort(used)
	used = slices.Compact(used)
	e.each(func(x *entry) {
		i, _ := slices.BinarySearch(used, x.row)
		x.row = int32(i)
	})
	return used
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
