package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	spanBytes = 16
	// rowsAhead is how far the prefetch runs in front: rows lie anywhere in memory.
	rowsAhead = 8
	// A result is 16 sums, the best, the second best and the best's lane.
	resultBytes = lineBytes + 12
	minusInf    = 0xff800000
)

// verify emits the loop that runs rows through a panel, with the 16 sums in
// registers. n is positive.
func (s isa) verify() {
	numbers := laneNumbers("verifyLanes")
	s.begin("verify", "func(out *float32, spans *int64, n int, terms *int32, values *float32, "+
		"index *uint32, dim int, lines, start *float32)")
	out, spans, n := param("out"), param("spans"), param("n")
	terms, values, index, dim, lines := param("terms"), param("values"), param("index"), param("dim"), param("lines")
	lowest, sums := s.splat(minusInf), s.line()

	Label("row")
	CMPQ(n, U8(rowsAhead))
	JBE(LabelRef("fetched"))
	ahead := GP64()
	MOVQ(Mem{Base: spans, Disp: rowsAhead * spanBytes}, ahead)
	for line := range 3 {
		PREFETCHT0(Mem{Base: terms, Index: ahead, Scale: 4, Disp: line * lineBytes})
		PREFETCHT0(Mem{Base: values, Index: ahead, Scale: 4, Disp: line * lineBytes})
	}
	Label("fetched")
	start := param("start")
	for i, sum := range sums {
		VMOVUPS(Mem{Base: start, Disp: i * s.bytes}, sum)
	}
	h, last := GP64(), GP64()
	MOVQ(Mem{Base: spans}, h)
	MOVQ(Mem{Base: spans, Disp: 8}, last)
	CMPQ(h, last)
	JAE(LabelRef("summed"))

	Label("term")
	line, v := loadTerm(Mem{Base: terms, Index: h, Scale: 4}, dim), s.vector()
	MOVL(Mem{Base: index, Index: line, Scale: 4}, line.As32())
	SHLQ(U8(6), line)
	VBROADCASTSS(Mem{Base: values, Index: h, Scale: 4}, v)
	for i, product := range s.line() {
		VMULPS(Mem{Base: lines, Index: line, Scale: 1, Disp: i * s.bytes}, v, product)
		VADDPS(product, sums[i], sums[i])
	}
	INCQ(h)
	CMPQ(h, last)
	JB(LabelRef("term"))

	Label("summed")
	s.storeResult(out, sums, lowest, numbers)
	ADDQ(U8(resultBytes), out)
	ADDQ(U8(spanBytes), spans)
	DECQ(n)
	JNZ(LabelRef("row"))
	end()
}

func (s isa) storeResult(out reg.Register, sums []reg.VecVirtual, lowest reg.VecVirtual, numbers Mem) {
	for i, sum := range sums {
		VMOVUPS(sum, Mem{Base: out, Disp: i * s.bytes})
	}
	top := s.vector()
	VBROADCASTSS(s.largest(sums), top)
	VMOVSS(top.AsX(), Mem{Base: out, Disp: lineBytes})
	lane := s.equalLanes(sums, top).As32()
	Comment("The last bit keeps the lane in range when a sum is NaN.")
	ORL(U32(1<<15), lane)
	BSFL(lane, lane)
	MOVL(lane, Mem{Base: out, Disp: lineBytes + 8})
	winner := s.spread(lane)
	for i, sum := range sums {
		if s.wide() {
			k := K()
			VPCMPEQD(numbers, winner, k)
			VMOVAPS(lowest, k, sum)
		} else {
			is := YMM()
			VPCMPEQD(numbers.Offset(i*s.bytes), winner, is)
			VBLENDVPS(is, lowest, sum, sum)
		}
	}
	VMOVSS(s.largest(sums), Mem{Base: out, Disp: lineBytes + 4})
}
