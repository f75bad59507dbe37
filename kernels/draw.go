package kernels

import (
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

// Ticket is what [Set.Draw] needs to know of a row beside its entries.
type Ticket struct {
	Own    int32   // the sum that has the row, or -1
	Square float32 // the row's squared length
	Listed float32 // the part of Square that the row's entries account for
	Heat   float32 // the factor of its noise
	Noise  uint32  // where in the noise the value for the first sum is
}

// ownMarks is -2 in the middle and zero elsewhere. Read from the right place, it marks a row's own sum.
var ownMarks = [2*raw.MostTotals + 1]float32{raw.MostTotals: -2}

// Draw sets out[i] to the sum that the row at spans[i] does best in. The row's worth to
// a sum is the length with the row minus the length without it, plus the ticket's heat
// times the sum's value in noise. Ties go to the lowest sum. With Gumbel noise, a sum
// is drawn in proportion to exp(worth / heat).
//
// noise needs 128 values from each ticket's place on. It is fastest for rows that follow each other.
func (s Set) Draw(out []int32, table *layout.Totals, rows layout.Vector, spans []Span, tickets []Ticket, noise []float32) error {
	t := (*raw.Totals)(unsafe.Pointer(table))
	if t == nil || len(t.Lengths) == 0 || min(len(out), len(tickets)) < len(spans) || len(noise) < raw.MostTotals {
		return errArgument
	}
	return eachCall(rows, spans, func(lo, hi int) { s.draw(out[lo:], spans[lo:hi], tickets[lo:], rows.Terms, rows.Values, t, noise) })
}
