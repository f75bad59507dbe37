package kernels

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

// lengthWith returns the length of a dense sum once a row is added to it sign times.
// The sum and the row have the given squares in terms of their own.
func lengthWith(sum []float64, row layout.Vector, sign, sumsOwn, rowsOwn float64) float64 {
	sum = slices.Clone(sum)
	for h, term := range row.Terms {
		if term >= 0 && term < dim {
			sum[term] += sign * float64(row.Values[h])
		}
	}
	squares := sumsOwn + sign*rowsOwn
	for _, value := range sum {
		squares += value * value
	}
	return math.Sqrt(squares)
}

// drawCase is rows of which most are in one of some sums.
type drawCase struct {
	totals  *layout.Totals
	rows    layout.Vector
	spans   []Span
	tickets []Ticket
	dense   [][]float64 // the same sums
}

const unlistedSquares = 900

func newDrawCase(t *testing.T, r *rand.Rand, atEnd bool) (c drawCase) {
	k := 1 + r.IntN([]int{20, raw.MostTotals}[r.IntN(2)])
	var err error
	c.totals, err = layout.NewTotals(dim, k)
	check(t, err)
	for range k {
		c.dense = append(c.dense, make([]float64, dim))
	}
	for range 30 {
		row := hostileRow(t, r, atEnd)
		ticket := Ticket{Own: int32(r.IntN(k+1) - 1), Heat: float32(r.IntN(2) * 50), Noise: uint32(r.IntN(100))}
		for h, term := range row.Terms {
			row.Values[h] = float32(r.IntN(200) - 60)
			if term >= 0 && term < dim {
				ticket.Listed += row.Values[h] * row.Values[h]
				if ticket.Own >= 0 {
					c.dense[ticket.Own][term] += float64(row.Values[h])
				}
			}
		}
		ticket.Square = ticket.Listed + unlistedSquares
		if ticket.Own >= 0 { // A visit to another sum must leave no trace.
			check(t, c.totals.Add(0, 1, row, unlistedSquares))
			check(t, c.totals.Add(int(ticket.Own), 1, row, unlistedSquares))
			check(t, c.totals.Add(0, -1, row, unlistedSquares))
		}
		start := int64(len(c.rows.Terms))
		c.rows = layout.Vector{Terms: append(c.rows.Terms, row.Terms...), Values: append(c.rows.Values, row.Values...)}
		c.spans, c.tickets = append(c.spans, Span{start, int64(len(c.rows.Terms))}), append(c.tickets, ticket)
	}
	c.rows = layout.Vector{Terms: guarded(t, c.rows.Terms, atEnd), Values: guarded(t, c.rows.Values, atEnd)}
	table := (*raw.Totals)(unsafe.Pointer(c.totals))
	table.Values, table.Lengths = guarded(t, table.Values, atEnd), guarded(t, table.Lengths, atEnd)
	return c
}

// worths returns row i's, by brute force.
func (c drawCase) worths(i int, noise []float32) (worths []float64) {
	ticket, span := c.tickets[i], c.spans[i]
	row := layout.Vector{Terms: c.rows.Terms[span.Start:span.End], Values: c.rows.Values[span.Start:span.End]}
	for s, sum := range c.dense {
		own, sign := 0.0, 1.0
		for _, other := range c.tickets {
			if other.Own == int32(s) {
				own += unlistedSquares
			}
		}
		if ticket.Own == int32(s) {
			sign = -1
		}
		worth := sign * (lengthWith(sum, row, sign, own, unlistedSquares) - lengthWith(sum, row, 0, own, 0))
		worths = append(worths, worth+float64(ticket.Heat*noise[min(int(ticket.Noise), len(noise)-raw.MostTotals)+s]))
	}
	return worths
}

func TestDrawEqualsBruteForce(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		c, noise := newDrawCase(t, r, atEnd), guarded(t, make([]float32, raw.MostTotals+r.IntN(60)), atEnd)
		for j := range noise {
			noise[j] = float32(r.NormFloat64())
		}
		got, twin := guarded(t, make([]int32, len(c.spans)), atEnd), make([]int32, len(c.spans))
		check(t, set.Draw(got, c.totals, c.rows, c.spans, guarded(t, c.tickets, atEnd), noise))
		check(t, Set{}.Draw(twin, c.totals, c.rows, c.spans, c.tickets, noise))
		for i, drawn := range got {
			// Taking a sum's last row away leaves the root of a rounding error.
			if worths := c.worths(i, noise); drawn != twin[i] || worths[drawn] < slices.Max(worths)-0.5 {
				t.Fatalf("row %d draws %d, and %d in pure Go, from the worths %v", i, drawn, twin[i], worths)
			}
		}
	})
}
