package main

import (
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// driftRun is how many of a row's terms make one turn of the loop.
	driftRun = 8
	// groupCount equals layout.Groups.
	groupCount = 8
)

// drift emits the bound on a row's drift. The first half of a line has the rises,
// and the second the falls. Even and odd terms have sums of their own, so that an
// addition need not wait for the last. n is positive.
func (s isa) drift() {
	s.begin("drift", "func(out *float32, spans *int64, n int, groups *uint8, terms *int32, values *float32, lines *uint32, own uint32)")
	out, spans, n, groups := param("out"), param("spans"), param("n"), param("groups")
	terms, values, lines := param("terms"), param("values"), param("lines")
	narrow := instructionSets["avx2"]
	own, low := Load(Param("own"), GP32()), Load(Param("own"), GP32())
	DECL(low)
	magnitude, stored := s.splat(math.MaxInt32), AllocLocal(lineBytes)
	sums := [2][]reg.VecVirtual{s.line(), s.line()}

	Label("row")
	for _, sum := range slices.Concat(sums[:]...) {
		VXORPS(sum, sum, sum)
	}
	h, left := spanOf(spans, "summed")
	Label("run")
	PREFETCHT0(Mem{Base: terms, Index: h, Scale: 4, Disp: 24 * lineBytes})
	PREFETCHT0(Mem{Base: values, Index: h, Scale: 4, Disp: 24 * lineBytes})
	for j := range driftRun {
		if j > 0 {
			CMPQ(left, U8(j))
			JE(LabelRef("summed"))
		}
		line, shared, weight := GP64(), GP32(), s.vector()
		MOVL(Mem{Base: terms, Index: h, Scale: 4, Disp: 4 * j}, line.As32())
		MOVL(line.As32(), shared)
		ANDL(low, shared)
		ORL(own, shared)
		CMPL(line.As32(), shared)
		CMOVLHI(shared, line.As32())
		SHLL(U8(6), line.As32())
		if s.wide() {
			VANDPS_BCST(Mem{Base: values, Index: h, Scale: 4, Disp: 4 * j}, magnitude, weight)
		} else {
			VBROADCASTSS(Mem{Base: values, Index: h, Scale: 4, Disp: 4 * j}, weight)
			VANDPS(magnitude, weight, weight)
		}
		for i, sum := range sums[j%2] {
			product := s.vector()
			VMULPS(Mem{Base: lines, Index: line, Scale: 1, Disp: i * s.bytes}, weight, product)
			VADDPS(product, sum, sum)
		}
	}
	ADDQ(U8(driftRun), h)
	SUBQ(U8(driftRun), left)
	JG(LabelRef("run"))

	Label("summed")
	for i, sum := range sums[0] {
		VADDPS(sums[1][i], sum, sum)
		VMOVUPS(sum, stored.Offset(i*s.bytes))
	}
	rises := YMM()
	VMOVAPS(sums[0][0].AsY(), rises)
	group, largest := GP64(), narrow.reduce(VMAXPS, []reg.VecVirtual{rises})
	MOVBLZX(Mem{Base: groups}, group.As32())
	ANDL(U8(groupCount-1), group.As32())
	VADDSS(stored.Offset(4*groupCount).Idx(group, 4), largest, largest)
	VMOVSS(largest, Mem{Base: out})
	INCQ(groups)
	nextRow(out, 4, spans, n)
}
