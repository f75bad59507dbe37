package corpus

import (
	"errors"
	"math"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// directIDs: a feature id below this is its own key. Larger ones, as hashing
// makes them, are numbered from here as they come.
const directIDs = 1 << 22

// mostKeys leaves room for the block that passes it.
const mostKeys = math.MaxInt32 - 1<<24

var errTooMany = errors.New("more than the limit of 2.1 billion rows or features in one process")

// builder gathers rows whose columns are keys, until all features are known.
type builder struct {
	*reader
	group        *ranks.Group
	full         func() error // empties the builder; nil to keep all rows
	batchEntries int          // that make it full
	findings

	m              csr.Matrix
	ids            store.Strings
	texts          []string // see holdText
	textBytes      int
	evidentIDs     store.Strings
	facetCells     []store.Strings // of each column of By
	sampler        textSampler
	places         placeNotes
	origins        []origin
	heldBytes      int // of origins
	largeKeys      map[uint64]int32
	largeIDs       []uint64
	words          *dictionary
	counters       []*counter
	stopWords      []string
	stems          stems
	columnsOfWords []int32 // in the model, by key, as far as they have been looked up
	unknownTerms   unknownTerms
	shares         []float32 // see knownShares
	triplets       *triplets

	rows, stored int64   // of the input, and of those the ones that went into m
	numbers      []int64 // see store.Numbering
	fileStart    int     // entries before the current file
	features

	// window, if set, is the range of a file's rows to keep; seen counts them all.
	window *[2]int64
	seen   int64
}

// wanted counts a row, and reports whether it is this rank's.
func (b *builder) wanted() bool {
	b.seen++
	return b.inWindow(b.seen)
}

// inWindow reports whether a file's n'th row, from 1, is this rank's.
func (b *builder) inWindow(n int64) bool {
	return b.window == nil || n > b.window[0] && n <= b.window[1]
}

// reserve makes room for n more entries. From the fraction of the file that is
// done it guesses the rest, since growing by steps would double the peak memory;
// pages that stay unused cost nothing.
func (b *builder) reserve(n int, done float64) error {
	b.tellProgress(done)
	used := len(b.m.Values)
	if used+n <= cap(b.m.Values) {
		return nil
	}
	const entryBytes = 8
	size, needed := (used+n)*3/2, used+n
	if done > 0 && b.full == nil && b.window == nil {
		expected := b.fileStart + int(float64(used+n-b.fileStart)/done)
		size, needed = max(expected*6/5, (used+n)*9/8), max(needed, expected*4/5)
	}
	if err := machine.Need("holding the input", entryBytes*int64(needed)); err != nil {
		return err
	}
	b.m.Indices = append(machine.Aligned[int32](size)[:0], b.m.Indices...)
	b.m.Values = append(machine.Aligned[float32](size)[:0], b.m.Values...)
	return nil
}

// tellProgress reports the rows so far, and the fraction of the present file that is done.
func (b *builder) tellProgress(done float64) {
	if b.Progress != nil {
		b.Progress(b.rows, min(done, 1))
	}
}

// noteID gives the last row its id among some. If only some inputs have ids, the other rows' are empty.
func (b *builder) noteID(ids *store.Strings, id []byte) {
	for ids.Len() < b.m.Rows()-1 {
		ids.Add(nil)
	}
	ids.Add(id)
}

func (b *builder) endRow() {
	b.m.Offsets = machine.Grow(b.m.Offsets, 2)
	if len(b.m.Offsets) == 0 {
		b.m.Offsets = append(b.m.Offsets, 0)
	}
	b.m.Offsets = append(b.m.Offsets, int64(len(b.m.Values)))
	b.rows++
	b.stored++
}

// afterBlock enforces the limits, and passes on a batch if one is ready. Rows
// among which empty ones were left out get their numbers only after their whole file.
func (b *builder) afterBlock(gaps bool) error {
	if max(b.m.Rows(), directIDs+len(b.largeIDs), b.wordCount()) >= mostKeys {
		return errTooMany
	}
	if b.full != nil && len(b.m.Values)+8*b.m.Rows()+b.heldBytes/4 >= b.batchEntries && !gaps && b.numbers == nil {
		return b.full()
	}
	return nil
}

// addBlock is the sink of the matrix formats.
func (b *builder) addBlock(block *matrix.Block, done float64) error {
	if err := b.reserve(len(block.IDs), done); err != nil {
		return err
	}
	start := 0
	for row, end := range block.Ends {
		if b.wanted() {
			b.m.Indices = b.appendKeys(b.m.Indices, block.IDs[start:end])
			b.m.Values = append(b.m.Values, block.Values[start:end]...)
			if b.endRow(); len(block.Names) > 0 {
				b.noteID(&b.ids, []byte(block.Names[row]))
			}
		}
		start = end
	}
	return b.afterBlock(block.Gaps)
}

func (b *builder) appendKeys(keys []int32, ids []uint64) []int32 {
	for _, id := range ids {
		key := int32(id)
		if id >= directIDs {
			key = b.largeKey(id)
		}
		keys = append(keys, key)
	}
	return keys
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

// wordOf returns the word or, once rows are stemmed, the stem of a key.
func (b *builder) wordOf(key int32) string {
	if b.stems.all != nil {
		return b.stems.all.word(key)
	}
	return b.words.word(key)
}

func (b *builder) byWord() bool {
	return b.content == detect.Documents || b.content == detect.NamedTerms
}

// keys counts the rows that have each key, and sets m.Cols above them all.
func (b *builder) keys() []csr.Count {
	if b.m.Cols = directIDs + len(b.largeIDs); b.byWord() {
		b.m.Cols = b.wordCount()
	}
	counts := csr.CountColumns(&b.m, b.Threads)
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
	b.rows = rows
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
	sorters, ordered := make([]csr.Sorter, b.Threads), !b.byWord() && !b.reordered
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
	d := &store.Dataset{Matrix: &m, Space: space, GuessedBase: b.guessedBase, IDs: b.ids, Undecided: b.leavesWeighting()}
	if !d.Undecided {
		space.Weigh(&m, b.Threads)
	}
	b.empty()
	return d
}

// empty forgets the rows. A stream's batch is done with before the next begins, so its memory is used again.
func (b *builder) empty() {
	b.m = csr.Matrix{Indices: b.m.Indices[:0], Values: b.m.Values[:0]}
	b.ids = store.Strings{}
}
