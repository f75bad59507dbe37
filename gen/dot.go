package main

import (
	"fmt"

	"github.com/sivf-go/kmeans/gen/isa"
)

// dot describes the scoring of rows against one dense vector. The order of the
// additions leaves nothing but the loads to vectorise, and a gather is slower at
// those than single loads, whose cache misses overlap.
func (g generator) dot() {
	g.Begin("dot", "func(out *float32, spans *int64, n int, terms *int32, values, dense *float32, dim int)")
	r, out, dense, dim, sum := g.rows(), g.Param("out"), g.Param("dense"), g.Param("dim"), g.NewVector()
	r.fetchFirstRows()

	g.Label("row")
	r.fetchRowAhead()
	g.Clear(sum)
	copies := 0
	r.eachTerm(func(term, value isa.Mem) {
		unknown, place, product := fmt.Sprint("unknown", copies), g.Load(4, term), g.Factor(value)
		g.JumpIf(place, isa.AtLeast, dim, unknown)
		g.First(isa.MultiplyFloats, product, g.ReadFloats(entry(dense, place), 1)[0], product)
		g.First(isa.AddFloats, sum, product, sum)
		g.Label(unknown)
		copies++
	})
	g.StoreFirst(sum, at(out))
	r.next(out, 4)
}
