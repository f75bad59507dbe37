package main

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/gen/isa"
)

// pack describes the rounding of rows to 16-bit line numbers and 7-bit weights. It
// writes whole vectors, so zeros follow each row.
func (g generator) pack() {
	g.Begin("pack", "func(lines *uint16, weights *uint8, spans *int64, n int, scales *float32, "+
		"terms *int32, values *float32, entries int, own uint32)")
	r, lines, weights, scales := g.rows(), g.Param("lines"), g.Param("weights"), g.Param("scales")
	own, low := g.Splat(g.Fixed("own")), g.Splat(g.plus(g.Fixed("own"), -1))
	magnitude, most := g.Constant(math.MaxInt32), g.Constant(floatBits(maxWeight))

	g.Label("row")
	r.fetchRowAhead()
	h, left := r.span()
	place, scale := g.zero(), g.Factor(at(scales))
	g.Label("vector")
	terms, values := g.LoadEntries(r.terms, r.values, h, left)
	for _, term := range terms {
		shared := g.combined(isa.And, term, low)
		g.Lanes(isa.Or, shared, own, shared)
		g.Lanes(isa.Min, term, shared, term)
	}
	for _, value := range values {
		g.Lanes(isa.Scale, scale, value, value)
		g.Lanes(isa.And, value, magnitude, value)
		g.Lanes(isa.Min, value, most, value) // The bits of magnitudes order as integers, with NaN on top.
		g.Convert(isa.RoundUp, value)
	}
	g.StoreNarrow(2, terms, at(lines).Idx(place, 2))
	g.StoreNarrow(1, values, at(weights).Idx(place, 1))
	lanes := len(terms) * g.VectorBytes() / 4
	g.Add(isa.Number(lanes), h)
	g.Add(isa.Number(lanes), place)
	g.CountDown(lanes, left, "vector")

	g.Comment("The row takes an even, positive number of places.")
	places := g.Address(at(place).Idx(left, 1).Offset(1))
	g.And(isa.Number(-2), places)
	g.JumpIf(places, isa.Unequal, isa.Number(0), "padded")
	g.Set(isa.Number(2), places)
	g.Label("padded")
	g.Set(g.Address(at(lines).Idx(places, 2)), lines)
	g.Add(places, weights)
	r.next(scales, 4)
}

// bound describes the block filter, which takes a row's terms in pairs. Rows have
// even, positive lengths, and n is positive.
func (g generator) bound() {
	g.Begin("bound", "func(masks *uint64, margins *uint16, limits *int16, ends *uint32, n, start int, "+
		"lines *uint16, weights, maxima *uint8)")
	masks, margins, limits, ends, n := g.Param("masks"), g.Param("margins"), g.Param("limits"), g.Param("ends"), g.Param("n")
	lines, weights, maxima, h := g.Param("lines"), g.Param("weights"), g.Param("maxima"), g.Param("start")
	sums := slices.Concat(g.newLine(), g.newLine())
	line := func(ahead int) isa.Mem {
		return g.Element(maxima, lineBytes, g.Load(2, at(lines).Idx(h, 2).Offset(2*ahead)))
	}

	g.Label("row")
	g.clearAll(sums)
	last := g.Load(4, at(ends))
	g.Label("pair")
	g.Prefetch(line(termsAhead))
	g.Prefetch(line(termsAhead + 1))
	g.AddPair([2]isa.Mem{line(0), line(1)}, at(weights).Idx(h, 1), sums)
	g.Add(isa.Number(2), h)
	g.JumpIf(h, isa.Below, last, "pair")

	g.Sift(sums, at(limits), at(masks), at(margins))
	g.Add(isa.Number(8), masks)
	g.Add(isa.Number(2), margins)
	g.Add(isa.Number(2), limits)
	g.Add(isa.Number(4), ends)
	g.CountDown(1, n, "row")
	g.End()
}
