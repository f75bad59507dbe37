package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// dot emits the scoring of rows against one dense vector. The order of the
// additions leaves nothing but the loads to vectorise, and a gather is slower at
// those than single loads, whose cache misses overlap. n is positive.
func (s isa) dot() {
	s.begin("dot", "func(out *float32, spans *int64, n int, terms *int32, values, dense *float32, dim int)")
	out, spans, n := param("out"), param("spans"), param("n")
	terms, values, dense, dim, sum := param("terms"), param("values"), param("dense"), param("dim"), XMM()
	fetchFirstRows(spans, n, terms, values)

	Label("row")
	fetchRowAhead(spans, n, terms, values)
	VXORPS(sum, sum, sum)
	copies := 0
	eachTerm(spans, n, terms, values, func(h reg.Register) {
		term, product, unknown := GP64(), XMM(), fmt.Sprint("unknown", copies)
		MOVL(Mem{Base: terms, Index: h, Scale: 4}, term.As32())
		CMPQ(term, dim)
		JAE(LabelRef(unknown))
		VMOVSS(Mem{Base: values, Index: h, Scale: 4}, product)
		VMULSS(Mem{Base: dense, Index: term, Scale: 4}, product, product)
		VADDSS(product, sum, sum)
		Label(unknown)
		copies++
	})
	VMOVSS(sum, Mem{Base: out})
	nextRow(out, 4, spans, n)
}
