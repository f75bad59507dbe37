package kernels

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// MaxWeight is the largest weight of a term in a Batch.
	MaxWeight = 127
	// MaxBound is where a bound saturates: the true sum may be any larger one.
	MaxBound = math.MaxInt16

	// spare is the room after a batch's rows: pack writes whole vectors, and
	// bound reads line numbers ahead to prefetch.
	spare = 64
)

// Batch is rows rounded up to small integers for [Set.Bound].
type Batch struct {
	own     uint32 // half the lines of the tables that it is for
	lines   []uint16
	weights []uint8
	ends    []uint32 // of each row; rows are padded to an even, positive length
}

// Reset empties the batch and readies it for tables of the given number of lines.
func (b *Batch) Reset(lines int) {
	b.own = uint32(min(max(lines, 0), 1<<16) / 2)
	b.lines, b.weights, b.ends = b.lines[:0], b.weights[:0], b.ends[:0]
}

// Pack appends a row to the batch. A term's weight is its magnitude times
// scale, rounded up; choose scale so that none exceeds [MaxWeight], where they are cut off.
func (s Set) Pack(b *Batch, row layout.Vector, scale float32) error {
	n := len(row.Terms)
	if b == nil || b.own == 0 || len(row.Values) != n || len(b.lines)+n > math.MaxInt32-spare {
		return errArgument
	}
	start := len(b.lines)
	end := start + max(2, n+n&1)
	if end+spare > min(cap(b.lines), cap(b.weights)) {
		b.lines, b.weights = slices.Grow(b.lines, n+2*spare), slices.Grow(b.weights, n+2*spare)
	}
	b.lines, b.weights = b.lines[:end], b.weights[:end]
	b.lines[start], b.weights[start], b.lines[end-1], b.weights[end-1] = 0, 0, 0, 0
	if n > 0 {
		s.pack(b.lines[start:], b.weights[start:], row.Terms, row.Values, scale, b.own)
	}
	b.ends = append(b.ends, uint32(end))
	return nil
}

// Bound sums weight times maximum over each row's terms, for each block of the
// table. Unless it reaches [MaxBound], the sum divided by scale·layout.Unit is at
// least the row's similarity to every vector of the block.
//
// Bit j of masks[i] is set if row i's sum for block j exceeds limits[i], which
// is at least -1. margins[i] is the least by which another block stays under
// that limit, or more than MaxBound if there is no other.
func (s Set) Bound(masks []uint64, margins []uint16, table *layout.Maxima, b *Batch, limits []int16) error {
	m := (*raw.Maxima)(unsafe.Pointer(table))
	if m == nil || b == nil || len(m.Lines) != 2*int(b.own) || min(len(masks), len(margins), len(limits)) < len(b.ends) {
		return errArgument
	}
	for i, start := 0, uint32(0); i < len(b.ends); {
		n, _ := slices.BinarySearch(b.ends[i:], start+callWork)
		n = max(n, 1)
		s.bound(masks[i:], margins[i:], limits[i:], b.ends[i:i+n], start, b.lines, b.weights, m)
		i += n
		start = b.ends[i-1]
	}
	return nil
}
