package layout

import (
	"errors"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/raw"
)

// Leaders holds, for each term, the [Lanes] vectors that have the largest
// values there, in one cache line. Values keep 16 bits, or fewer from 65,537
// vectors up. Those below the root mean square of a unit vector of their length are
// left out: they are most of a centroid's, and seldom lead. The zero value is empty.
type Leaders struct {
	raw raw.Leaders // first, for package kernels
}

// Build replaces the table's content with vectors over dim terms, whose
// magnitudes must not exceed 1. With signed, negative values get lines of their
// own; without, signs are ignored. After an error the table is empty.
func (l *Leaders) Build(dim int, vectors []Vector, signed bool, threads int) error {
	if dim < 0 || dim > math.MaxInt32 || len(vectors) > math.MaxInt32 {
		*l = Leaders{}
		return errors.New("layout: the dimension and the number of vectors must be between 0 and 2^31-1")
	}
	threads = min(max(threads, 1), 1024)
	r := &l.raw
	r.Dim, r.Negative, r.Mask = dim, 0, 1<<bits.Len(uint(max(len(vectors)-1, 0)))-1
	if signed {
		r.Negative = dim + 1
	}
	r.Lines = machine.Resize(r.Lines, r.Negative+dim+1)
	machine.For(threads, len(r.Lines), 1<<14, func(_, lo, hi int) { clear(r.Lines[lo:hi]) })
	var bad atomic.Bool
	machine.For(threads, len(vectors), 1+len(vectors)/(64*threads), func(_, lo, hi int) {
		for number := lo; number < hi; number++ {
			if !l.enter(uint32(number), vectors[number]) {
				bad.Store(true)
			}
		}
	})
	if bad.Load() {
		*l = Leaders{}
		return errVector
	}
	return nil
}

// enter offers a vector's values to their terms' lines, and reports whether it is valid.
func (l *Leaders) enter(number uint32, vector Vector) bool {
	r := &l.raw
	if len(vector.Values) != len(vector.Terms) {
		return false
	}
	least := math.Float32bits(0.99 / float32(math.Sqrt(float64(len(vector.Terms)))))
	// No loop but the last branches on the data, so the cache misses overlap.
	const batch = 256
	var lines, entries [batch]uint32
	for from := 0; from < len(vector.Terms); from += batch {
		terms := vector.Terms[from:min(from+batch, len(vector.Terms))]
		values, strong := vector.Values[from:][:len(terms)], uint32(0)
		for h, term := range terms {
			if uint(term) >= uint(r.Dim) {
				return false
			}
			value := math.Float32bits(values[h])
			lines[strong%batch], entries[strong%batch] = uint32(term)+value>>31*uint32(r.Negative), value
			strong += (least - value&math.MaxInt32) >> 31
		}
		leading := 0
		for j, line := range lines[:strong] {
			entry := raw.Level(entries[j], math.MaxUint16)<<16&^r.Mask | number
			lines[leading%batch], entries[leading%batch] = line, entry
			leading += int((uint64(atomic.LoadUint32(&r.Lines[line][Lanes-1])) - uint64(entry)) >> 63)
		}
		for j, line := range lines[:leading] {
			insert(&r.Lines[line], entries[j])
		}
	}
	return true
}

// insert puts an entry in its place, and passes each smaller one down. Workers
// may do so at once: the line ends up the same in whatever order they come.
func insert(line *[Lanes]uint32, entry uint32) {
	for place := 0; place < Lanes && entry != 0; {
		held := atomic.LoadUint32(&line[place])
		if entry <= held {
			place++
		} else if atomic.CompareAndSwapUint32(&line[place], held, entry) {
			entry, place = held, place+1
		}
	}
}
