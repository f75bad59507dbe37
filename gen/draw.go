package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/gen/isa"
)

// totalsAhead is how many terms the prefetch of table lines runs in front.
const totalsAhead = 24

// drawer holds the registers that the steps of draw share.
type drawer struct {
	rows
	tickets isa.Word
	worths  isa.Mem // of the row in hand, to each sum; at first its dot products
}

// draw describes the choice of a sum for each row. stride is the number of sums,
// rounded up to whole lines.
func (g generator) draw() {
	g.Begin("draw", "func(out *int32, spans *int64, n int, tickets, terms *int32, values *float32, last int, "+
		"totals *int32, dim, stride int, lengths, marks, noise *float32, lastNoise int)")
	out := g.Param("out")
	d := drawer{rows: g.rows(), tickets: g.Param("tickets"), worths: g.Local(4 * mostTotals)}

	g.Label("row")
	first := g.zero()
	for _, lines := range []int{4, 2, 1} {
		d.addDots(lines, first)
	}
	best := d.findWorths()
	g.Store(4, g.firstEqual(g.Address(d.worths), g.Fixed("stride"), best), at(out))
	g.Add(isa.Number(ticketBytes), d.tickets)
	d.next(out, 4)
}

// totalsOf returns the address of entry h's totals, from the sum first on.
func (d drawer) totalsOf(h, first isa.Word) isa.Mem {
	place := d.loadTerm(entry(d.terms, h), d.Fixed("dim"))
	d.Multiply(d.Fixed("stride"), place)
	d.Add(first, place)
	return entry(d.Fixed("totals"), place)
}

// addDots stores the row's dot products with the sums from first on, so many lines at a
// time as long as that many are left. It advances first.
func (d drawer) addDots(lines int, first isa.Word) {
	label := func(name string) string { return fmt.Sprint(name, lines) }
	d.Label(label("lines"))
	d.JumpIf(d.plus(first, lines*lineEntries), isa.Above, d.Fixed("stride"), label("fewer"))
	dots := make([]isa.Line, lines)
	for line := range dots {
		dots[line] = d.newLine()
	}
	d.clearAll(slices.Concat(dots...))
	h, left := d.span()
	d.JumpIf(left, isa.Equal, isa.Number(0), label("summed"))

	d.Label(label("term"))
	ahead := d.plus(h, totalsAhead)
	d.Limit(d.Fixed("last"), ahead)
	later := d.totalsOf(ahead, first)
	for line := range dots {
		d.Prefetch(later.Offset(line * lineBytes))
	}
	totals, value := d.totalsOf(h, first), d.Factor(entry(d.values, h))
	for line, sums := range dots {
		for i, v := range d.LoadLine(totals.Offset(line * lineBytes)) {
			d.Convert(isa.ToFloat, v)
			d.Lanes(isa.Scale, value, v, v)
			d.Lanes(isa.AddFloats, sums[i], v, sums[i])
		}
	}
	d.Add(isa.Number(1), h)
	d.CountDown(1, left, label("term"))

	d.Label(label("summed"))
	for line, sums := range dots {
		d.StoreLine(sums, d.worths.Idx(first, 4).Offset(line*lineBytes))
	}
	d.Add(isa.Number(lines*lineEntries), first)
	d.Jump(label("lines"))
	d.Label(label("fewer"))
}

// findWorths turns the dot products into worths, and returns the largest in every lane.
func (d drawer) findWorths() isa.Vector {
	ticket := at(d.tickets)
	marks := d.Address(entry(d.Fixed("marks"), d.marksPlace(d.Load(4, ticket.Offset(ticketOwn)))))
	place := d.Load(4, ticket.Offset(ticketNoise))
	d.Limit(d.Fixed("lastNoise"), place)
	noise := d.Address(entry(d.Fixed("noise"), place))
	square, listed := d.Broadcast(ticket.Offset(ticketSquare)), d.Factor(ticket.Offset(ticketListed))
	heat, zero, best := d.Factor(ticket.Offset(ticketHeat)), d.NewVector(), d.NewVector()
	d.Clear(zero)
	d.Lanes(isa.Or, zero, d.Constant(floatBits(float32(math.Inf(-1)))), best)
	lengths, sum := d.Param("lengths"), d.zero()

	d.Label("worth")
	worths, change := d.LoadLine(d.worths.Idx(sum, 4)), d.LoadLine(entry(marks, sum))
	for i, apart := range worths {
		d.Lanes(isa.AddFloats, apart, apart, apart)
		d.Lanes(isa.AddFloats, apart, square, apart)
		d.Lanes(isa.AddFloats, apart, d.combined(isa.Scale, listed, change[i]), apart)
		d.Lanes(isa.MultiplyFloats, change[i], apart, change[i])
		d.Lanes(isa.AddFloats, change[i], apart, change[i])
	}
	d.addLine(at(lengths).Offset(lengthsSquares), change)
	for _, otherNorm := range change {
		d.Lanes(isa.MaxFloats, otherNorm, zero, otherNorm)
		d.SquareRoot(otherNorm)
	}
	d.addLine(at(lengths).Offset(lengthsNorms), change)
	for i, bothNorms := range change {
		d.Lanes(isa.DivideFloats, worths[i], bothNorms, worths[i])
	}
	d.addProducts(heat, entry(noise, sum), worths)
	d.addLine(at(lengths).Offset(lengthsStart), worths)
	d.StoreLine(worths, d.worths.Idx(sum, 4))
	for _, worth := range worths {
		d.Lanes(isa.MaxFloats, best, worth, best)
	}
	d.Add(isa.Number(lengthsBytes), lengths)
	d.Add(isa.Number(lineEntries), sum)
	d.JumpIf(sum, isa.Below, d.Fixed("stride"), "worth")
	return d.Largest(isa.MaxFloats, best)
}

// marksPlace returns from where on the marks have their one mark at the row's own sum.
func (d drawer) marksPlace(own isa.Word) isa.Word {
	place := d.Copy(isa.Number(mostTotals))
	d.Limit(place, own)
	d.Subtract(own, place)
	return place
}
