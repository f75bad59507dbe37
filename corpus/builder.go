package corpus

import (
	"errors"
	"math"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// directIDs: a feature id below this is its own key. Larger ones, as hashing
// makes them, are numbered from here as they come.
const directIDs = 1 << 22

// builder gathers rows whose columns are keys, until all features are known.
type builder struct {
	Options
	group   *ranks.Group
	columns table.Columns
	format  detect.Format
	model   *store.Space // that rows are read into; nil to make one
	full    func() error // empties the builder; nil to keep all rows

	m             csr.Matrix
	ids, excerpts store.Strings
	largeKeys     map[uint64]int32
	largeIDs      []uint64
	words         *dictionary
	counters      []*counter

	rows, stored int64   // of the input, and of those the ones that went into m
	numbers      []int64 // see Numbering
	width        uint64  // the most columns that a header declared
	zeroBased    bool    // a comment says so
	fileStart    int     // entries before the current file

	// window, if set, is the range of a file's rows to keep; seen counts them all.
	window *[2]int64
	seen   int64
}

// wanted counts a row, and reports whether it is this rank's.
func (b *builder) wanted() bool {
	b.seen++
	return b.window == nil || b.seen > b.window[0] && b.seen <= b.window[1]
}

// reserve makes room for n more entries. From the fraction of the file that is
// done it guesses the rest, since growing by steps would double the peak memory;
// pages that stay unused cost nothing.
func (b *builder) reserve(n int, done float64) {
	used := len(b.m.Values)
	if used+n <= cap(b.m.Values) {
		return
	}
	size := (used + n) * 3 / 2
	if done > 0 && b.full == nil && b.window == nil {
		size = max(b.fileStart+int(float64(used+n-b.fileStart)/done*1.2), (used+n)*9/8)
	}
	b.m.Indices = append(machine.Aligned[int32](size)[:0], b.m.Indices...)
	b.m.Values = append(machine.Aligned[float32](size)[:0], b.m.Values...)
}

func (b *builder) endRow() {
	b.m.Append(nil, nil)
	b.rows++
	b.stored++
}

// afterBlock enforces the limits, and passes on a batch if one is ready.
func (b *builder) afterBlock() error {
	if max(b.m.Rows(), directIDs+len(b.largeIDs), b.wordCount()) >= math.MaxInt32-1<<24 {
		return errors.New("more than the limit of 2.1 billion rows or features in one process")
	}
	if b.full != nil && len(b.m.Values)+8*b.m.Rows() >= batchEntries && b.streams() {
		return b.full()
	}
	return nil
}

// streams reports whether rows arrive as they are read. The others come after
// their whole file, and are numbered only then.
func (b *builder) streams() bool {
	return b.format.IsText() || b.format == detect.SVMLight && !b.Transpose
}

// addBlock is the sink of the matrix formats.
func (b *builder) addBlock(block *matrix.Block, done float64) error {
	b.reserve(len(block.IDs), done)
	start := 0
	for _, end := range block.Ends {
		if b.wanted() {
			for _, id := range block.IDs[start:end] {
				key := int32(id)
				if id >= directIDs {
					key = b.largeKey(id)
				}
				b.m.Indices = append(b.m.Indices, key)
			}
			b.m.Values = append(b.m.Values, block.Values[start:end]...)
			b.endRow()
		}
		start = end
	}
	return b.afterBlock()
}

func (b *builder) largeKey(id uint64) int32 {
	key, ok := b.largeKeys[id]
	if !ok {
		if b.largeKeys == nil {
			b.largeKeys = map[uint64]int32{}
		}
		key = directIDs + int32(len(b.largeIDs))
		b.largeKeys[id], b.largeIDs = key, append(b.largeIDs, id)
	}
	return key
}

func (b *builder) idOf(key int32) uint64 {
	if key < directIDs {
		return uint64(key)
	}
	return b.largeIDs[key-directIDs]
}

func (b *builder) wordCount() int {
	if b.words == nil {
		return 0
	}
	return len(b.words.words)
}

func (b *builder) wordOf(key int32) string {
	return string(b.words.appendWord(make([]byte, 0, 32), key))
}

// keys counts the rows that have each key, and sets m.Cols above them all.
func (b *builder) keys() []csr.Count {
	if b.m.Cols = directIDs + len(b.largeIDs); b.format.IsText() {
		b.m.Cols = b.wordCount()
	}
	counts := csr.CountColumns(&b.m, 1)
	if b.m.Cols = 0; len(counts) > 0 {
		b.m.Cols = int(counts[len(counts)-1].Column) + 1
	}
	return counts
}

// number starts numbering rows, given that the first n are all stored.
func (b *builder) number(n int) {
	for i := len(b.numbers); i < n; i++ {
		b.numbers = append(b.numbers, b.rows-int64(n-i))
	}
}

// noteShape follows a file with a header, which began at the given counts.
func (b *builder) noteShape(shape matrix.Shape, rows, stored int64) {
	b.width, b.rows = max(b.width, shape.Cols), rows
	if shape.RowNumbers != nil {
		b.number(int(stored))
		b.numbers = append([]int64{}, b.numbers...)
		for _, row := range shape.RowNumbers {
			b.numbers = append(b.numbers, rows+int64(row))
		}
	}
	if b.rows += int64(shape.Rows); b.numbers != nil {
		b.number(int(b.stored))
	}
}

// take empties the builder into a dataset. columns has the column of each key, or -1.
func (b *builder) take(space *store.Space, columns []int32) *store.Dataset {
	m := b.m
	m.Cols = space.Cols
	lengths := make([]int32, m.Rows())
	sorters, ordered := make([]csr.Sorter, b.Threads), !b.format.IsText()
	machine.For(b.Threads, m.Rows(), 1024, func(w, lo, hi int) {
		for i := lo; i < hi; i++ {
			indices, values := m.Row(i)
			n := 0
			for h, key := range indices {
				if indices[n], values[n] = columns[key], values[h]; indices[n] >= 0 {
					n++
				}
			}
			if lengths[i] = int32(n); !ordered {
				sorters[w].Sort(indices[:n], values[:n])
			}
		}
	})
	m.Shorten(lengths)
	space.Weigh(&m, b.Threads)
	d := &store.Dataset{Matrix: &m, Space: space, IDs: b.ids, Excerpts: b.excerpts}
	// A stream's batch is done with before the next begins, so its memory is used again.
	b.m, b.ids, b.excerpts = csr.Matrix{Indices: m.Indices[:0], Values: m.Values[:0]}, store.Strings{}, store.Strings{}
	return d
}
