package kernels

import (
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// listed is the length of a Shortlist.
	listed = 8
	// A product counts if it exceeds the row's largest, shifted right by floorShift.
	floorShift = 4
	// tallied is the most products that count for one row. If there are more,
	// the floor doubles until they fit.
	tallied = 1024
)

// Shortlist is the vectors that are likely to be most like a row, best first.
type Shortlist struct {
	Vectors   [listed]int32   // -1 where there are no more
	Estimates [listed]float32 // the part of the similarity that the leaders account for
}

// Tally is the scratch memory of [Set.Propose], for one goroutine. The zero value is ready.
type Tally struct {
	totals           []uint32 // of each vector; all zero between rows
	numbers, amounts [tallied + 2*raw.Lanes]uint32
}

// Propose sets out[i] to a shortlist for the row that spans[i] marks in rows,
// whose magnitudes must not exceed 1. It multiplies each of the row's values by
// those of the term's leaders, and adds up, for each vector, the products that
// are not far below the largest. That is no exact search, but its integer
// arithmetic gives the same list on every machine.
func (s Set) Propose(out []Shortlist, table *layout.Leaders, tally *Tally, rows layout.Vector, spans []Span) error {
	l := (*raw.Leaders)(unsafe.Pointer(table))
	if l == nil || len(l.Lines) == 0 || tally == nil || len(out) < len(spans) {
		return errArgument
	}
	if len(tally.totals) <= int(l.Mask) {
		tally.totals = make([]uint32, int(l.Mask)+1)
	}
	return eachCall(rows, spans, func(lo, hi int) { s.propose(out[lo:], spans[lo:hi], rows.Terms, rows.Values, l, tally) })
}
