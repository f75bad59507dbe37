package main

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/gen/isa"
)

// driftRun is how many of a row's terms make one turn of the loop.
const driftRun = 8

// drift describes the bound on a row's drift. The first half of a line has the rises,
// and the second the falls. Even and odd terms have sums of their own, so that an
// addition need not wait for the last.
func (g generator) drift() {
	g.Begin("drift", "func(out *float32, spans *int64, n int, groups *uint8, terms *int32, values *float32, lines *uint32, own uint32)")
	r, out, groups, lines := g.rows(), g.Param("out"), g.Param("groups"), g.Param("lines")
	own := g.Param("own")
	low, magnitude, stored := g.plus(own, -1), g.Constant(math.MaxInt32), g.Local(lineBytes)
	sums := [2]isa.Line{g.newLine(), g.newLine()}

	g.Label("row")
	g.clearAll(slices.Concat(sums[:]...))
	h, left := r.span()
	g.Label("run")
	r.fetchEntry(h, 24*lineBytes)
	for j := range driftRun {
		g.JumpIf(left, isa.Equal, isa.Number(j), "summed")
		line := g.Load(4, entry(r.terms, h).Offset(4*j))
		shared := g.Copy(line)
		g.And(low, shared)
		g.Or(own, shared)
		g.Limit(shared, line)
		weight := g.combined(isa.And, magnitude, g.Factor(entry(r.values, h).Offset(4*j)))
		g.addProducts(weight, g.Element(lines, lineBytes, line), sums[j%2])
	}
	g.Add(isa.Number(driftRun), h)
	g.CountDown(driftRun, left, "run")

	g.Label("summed")
	for i, sum := range sums[0] {
		g.Lanes(isa.AddFloats, sum, sums[1][i], sum)
	}
	g.StoreLine(sums[0], stored)
	drift, group := g.Largest(isa.MaxFloats, g.FirstHalf(sums[0])...), g.Load(1, at(groups))
	g.And(isa.Number(groupCount-1), group)
	g.First(isa.AddFloats, drift, g.ReadFloats(stored.Offset(4*groupCount).Idx(group, 4), 1)[0], drift)
	g.StoreFirst(drift, at(out))
	g.Add(isa.Number(1), groups)
	r.next(out, 4)
}
