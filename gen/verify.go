package main

import (
	"math"

	"github.com/sivf-go/kmeans/gen/isa"
)

// floatBits returns a float as the constant for a lane.
func floatBits(value float32) isa.Number { return isa.Number(math.Float32bits(value)) }

// verify describes the loop that runs rows through a panel, with the 16 sums in
// registers. A result is the sums, the best, the second best and the best's lane.
func (g generator) verify() {
	g.Begin("verify", "func(out *float32, spans *int64, n int, terms *int32, values *float32, "+
		"index *uint32, dim int, lines, start *float32)")
	r, out, index, dim, lines := g.rows(), g.Param("out"), g.Param("index"), g.Param("dim"), g.Param("lines")
	lowest := g.Constant(floatBits(float32(math.Inf(-1))))
	r.fetchFirstRows()

	g.Label("row")
	r.fetchRowAhead()
	sums := g.LoadLine(at(g.Fixed("start")))
	r.eachTerm(func(term, value isa.Mem) {
		line := g.Element(lines, lineBytes, g.Load(4, entry(index, g.loadTerm(term, dim))))
		g.addProducts(g.Factor(value), line, sums)
	})

	g.StoreLine(sums, at(out))
	best := g.Largest(isa.MaxFloats, sums...)
	g.StoreFirst(best, at(out).Offset(sumsBest))
	lane := g.EqualLanes(sums, best)
	g.FirstLane(lane)
	g.Store(4, lane, at(out).Offset(sumsLane))
	g.SetLane(lane, lowest, sums)
	g.StoreFirst(g.Largest(isa.MaxFloats, sums...), at(out).Offset(sumsSecond))
	r.next(out, sumsBytes)
}
