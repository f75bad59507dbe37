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
	spare = 128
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
	return s.PackRows(b, row, []Span{{0, int64(len(row.Terms))}}, []float32{scale})
}

// PackRows is [Set.Pack] for each row that a span marks in rows, with a scale for each.
func (s Set) PackRows(b *Batch, rows layout.Vector, spans []Span, scales []float32) error {
	if b == nil || b.own == 0 || len(scales) < len(spans) {
		return errArgument
	}
	full := false
	err := eachCall(rows, spans, func(lo, hi int) {
		start, first, end := len(b.lines), len(b.ends), int64(len(b.lines))
		for _, span := range spans[lo:hi] {
			end += max(2, (span.End-span.Start+1)&^1)
			b.ends = append(b.ends, uint32(end))
		}
		full = full || end > math.MaxInt32-spare
		if full {
			b.ends = b.ends[:first]
			return
		}
		more := int(end) - start + spare
		b.lines, b.weights = slices.Grow(b.lines, more)[:end], slices.Grow(b.weights, more)[:end]
		s.pack(b.lines[start:], b.weights[start:], spans[lo:hi], scales[lo:hi], rows.Terms, rows.Values, b.own)
	})
	if full {
		return errArgument
	}
	return err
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
