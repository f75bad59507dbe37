package kernels

import (
	"math"

	"github.com/sivf-go/kmeans/internal/raw"
)

func drawGeneric(out []int32, spans []Span, tickets []Ticket, terms []int32, values []float32, t *raw.Totals, noise []float32) {
	var room [raw.MostTotals]float32
	worths := room[:len(t.Lengths)*raw.Lanes]
	for i, span := range spans {
		clear(worths)
		addTotals(worths, terms[span.Start:span.End], values[span.Start:span.End], t)
		ticket := &tickets[i]
		marks := ownMarks[raw.MostTotals-min(uint32(ticket.Own), raw.MostTotals):]
		draws := noise[min(int(ticket.Noise), len(noise)-raw.MostTotals):]
		for sum, dot := range worths {
			lengths, lane := &t.Lengths[sum/raw.Lanes], sum%raw.Lanes
			// apart is the squared length with the row, minus that without it.
			apart := dot + dot + ticket.Square + float32(marks[sum]*ticket.Listed)
			change := apart + float32(marks[sum]*apart)
			otherNorm := float32(math.Sqrt(float64(max(lengths.Squares[lane]+change, 0))))
			worths[sum] = float32(apart/(otherNorm+lengths.Norms[lane])) + float32(ticket.Heat*draws[sum]) + lengths.Start[lane]
		}
		out[i] = int32(bestGeneric(worths))
	}
}

// addTotals adds up a row's dot product with each sum, four at a time in registers.
func addTotals(dots []float32, terms []int32, values []float32, t *raw.Totals) {
	values = values[:len(terms)]
	for first := 0; first < len(dots); first += 4 {
		var a, b, c, d float32
		totals := t.Values[first:]
		for h, term := range terms {
			four, v := (*[4]int32)(totals[int(min(uint32(term), uint32(t.Dim)))*len(dots):]), values[h]
			a += float32(v * float32(four[0]))
			b += float32(v * float32(four[1]))
			c += float32(v * float32(four[2]))
			d += float32(v * float32(four[3]))
		}
		*(*[4]float32)(dots[first:]) = [4]float32{a, b, c, d}
	}
}
