package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pack emits the rounding of rows to 16-bit line numbers and 7-bit weights. It
// reads under a mask and writes whole vectors, so zeros follow each row. n is positive.
func (s isa) pack() {
	numbers := laneNumbers("packLanes")
	s.begin("pack", "func(lines *uint16, weights *uint8, spans *int64, n int, scales *float32, terms *int32, values *float32, own uint32)")
	lines, weights, spans, n, scales := param("lines"), param("weights"), param("spans"), param("n"), param("scales")
	terms, values := param("terms"), param("values")
	bit := Load(Param("own"), GP32())
	own := s.spread(bit)
	DECL(bit)
	low, magnitude, most := s.spread(bit), s.splat(math.MaxInt32), s.splat(math.Float32bits(127))
	lanes := s.bytes / 4

	Label("row")
	fetchRowAhead(spans, n, terms, values)
	h, remaining, at, scale := GP64(), GP64(), zero(), s.vector()
	MOVQ(Mem{Base: spans}, h)
	MOVQ(Mem{Base: spans, Disp: 8}, remaining)
	SUBQ(h, remaining)
	VBROADCASTSS(Mem{Base: scales}, scale)

	Label("vector")
	left, t, v, shared := s.spread(remaining.As32()), s.vector(), s.vector(), s.vector()
	if s.wide() {
		k := K()
		VPCMPGTD(numbers, left, k)
		VMOVDQU32_Z(Mem{Base: terms, Index: h, Scale: 4}, k, t)
		VMOVUPS_Z(Mem{Base: values, Index: h, Scale: 4}, k, v)
	} else {
		VPCMPGTD(numbers, left, left)
		VPMASKMOVD(Mem{Base: terms, Index: h, Scale: 4}, left, t)
		VMASKMOVPS(Mem{Base: values, Index: h, Scale: 4}, left, v)
	}
	VANDPS(low, t, shared)
	VORPS(own, shared, shared)
	VPMINUD(shared, t, t)
	VMULPS(scale, v, v)
	VANDPS(magnitude, v, v)
	VMINPS(most, v, v)
	const roundUp = U8(2)
	if s.wide() {
		VRNDSCALEPS(roundUp, v, v)
		VCVTPS2DQ(v, v)
		VPMOVDW(t, Mem{Base: lines, Index: at, Scale: 2})
		VPMOVDB(v, Mem{Base: weights, Index: at, Scale: 1})
	} else {
		VROUNDPS(roundUp, v, v)
		VCVTPS2DQ(v, v)
		VMOVDQU(words(t), Mem{Base: lines, Index: at, Scale: 2})
		w := words(v)
		VPACKUSWB(w, w, w)
		VMOVQ(w, Mem{Base: weights, Index: at, Scale: 1})
	}
	ADDQ(U8(lanes), h)
	ADDQ(U8(lanes), at)
	SUBQ(U8(lanes), remaining)
	JG(LabelRef("vector"))

	Comment("The row takes an even, positive number of places.")
	two := GP64()
	MOVQ(U32(2), two)
	LEAQ(Mem{Base: at, Index: remaining, Scale: 1, Disp: 1}, at)
	ANDQ(I8(-2), at)
	CMOVQEQ(two, at)
	LEAQ(Mem{Base: lines, Index: at, Scale: 2}, lines)
	ADDQ(at, weights)
	nextRow(scales, 4, spans, n)
}

// words narrows eight 32-bit lanes to 16 bits.
func words(v reg.VecVirtual) reg.VecVirtual {
	w := XMM()
	VEXTRACTI128(U8(1), v, w)
	VPACKUSDW(w, v.AsX(), w)
	return w
}

// bound emits the block filter. It interleaves the lines of two terms, so that
// one VPMADDUBSW multiplies both and adds them. Rows have even, positive lengths.
func (s isa) bound() {
	s.begin("bound", "func(masks *uint64, margins *uint16, limits *int16, ends *uint32, n, start int, "+
		"lines *uint16, weights, maxima *uint8)")
	masks, margins, limits, ends, n := param("masks"), param("margins"), param("limits"), param("ends"), param("n")
	lines, weights, maxima := param("lines"), param("weights"), param("maxima")
	lows, highs, h := s.line(), s.line(), param("start")
	sums := append(append([]reg.VecVirtual{}, lows...), highs...)

	Label("row")
	for _, sum := range sums {
		VXORPS(sum, sum, sum)
	}
	last := GP64()
	MOVL(Mem{Base: ends}, last.As32())

	Label("pair")
	a, b, w := GP64(), GP64(), s.vector()
	for i, line := range []reg.GPVirtual{a, b} {
		MOVWLZX(Mem{Base: lines, Index: h, Scale: 2, Disp: 2 * (i + termsAhead)}, line.As32())
		SHLL(U8(6), line.As32())
		PREFETCHT0(Mem{Base: maxima, Index: line, Scale: 1})
		MOVWLZX(Mem{Base: lines, Index: h, Scale: 2, Disp: 2 * i}, line.As32())
		SHLL(U8(6), line.As32())
	}
	VPBROADCASTW(Mem{Base: weights, Index: h, Scale: 1}, w)
	for i := range lows {
		first, second, low := s.vector(), s.vector(), s.vector()
		VMOVUPS(Mem{Base: maxima, Index: a, Scale: 1, Disp: i * s.bytes}, first)
		VMOVUPS(Mem{Base: maxima, Index: b, Scale: 1, Disp: i * s.bytes}, second)
		VPUNPCKLBW(second, first, low)
		VPUNPCKHBW(second, first, first)
		VPMADDUBSW(w, low, low)
		VPMADDUBSW(w, first, first)
		VPADDSW(low, lows[i], lows[i])
		VPADDSW(first, highs[i], highs[i])
	}
	ADDQ(U8(2), h)
	CMPQ(h, last)
	JB(LabelRef("pair"))

	Comment("limit - sum is negative for a survivor, and so large when read as unsigned.")
	limit := s.vector()
	VPBROADCASTW(Mem{Base: limits}, limit)
	for _, sum := range sums {
		VPSUBW(sum, limit, sum)
	}
	for i := range lows {
		signs := s.vector()
		VPACKSSWB(highs[i], lows[i], signs)
		if s.wide() {
			k := K()
			VPMOVB2M(signs, k)
			KMOVQ(k, Mem{Base: masks})
		} else {
			bits := GP32()
			VPMOVMSKB(signs, bits)
			MOVL(bits, Mem{Base: masks, Disp: 4 * i})
		}
	}
	margin := s.fold(VPMINUW, sums)
	VPHMINPOSUW(margin, margin)
	VPEXTRW(U8(0), margin, Mem{Base: margins})

	ADDQ(U8(8), masks)
	ADDQ(U8(2), margins)
	ADDQ(U8(2), limits)
	ADDQ(U8(4), ends)
	DECQ(n)
	JNZ(LabelRef("row"))
	end()
}

// termsAhead is how far the prefetch of table lines runs in front. A batch
// keeps more than this much room after its last row.
const termsAhead = 112
