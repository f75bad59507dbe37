package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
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
	fetchFirstRows(spans, n, terms, values)

	Label("row")
	fetchRowAhead(spans, n, terms, values)
	start := param("start")
	for i, sum := range sums {
		VMOVUPS(Mem{Base: start, Disp: i * s.bytes}, sum)
	}
	eachTerm(spans, n, terms, values, func(h reg.Register) {
		line, v := loadTerm(Mem{Base: terms, Index: h, Scale: 4}, dim), s.vector()
		MOVL(Mem{Base: index, Index: line, Scale: 4}, line.As32())
		SHLQ(U8(6), line)
		VBROADCASTSS(Mem{Base: values, Index: h, Scale: 4}, v)
		for i, product := range s.line() {
			VMULPS(Mem{Base: lines, Index: line, Scale: 1, Disp: i * s.bytes}, v, product)
			VADDPS(product, sums[i], sums[i])
		}
	})
	s.storeResult(out, sums, lowest, numbers)
	nextRow(out, resultBytes, spans, n)
}

func (s isa) storeResult(out reg.Register, sums []reg.VecVirtual, lowest reg.VecVirtual, numbers Mem) {
	for i, sum := range sums {
		VMOVUPS(sum, Mem{Base: out, Disp: i * s.bytes})
	}
	top := s.vector()
	VBROADCASTSS(s.reduce(VMAXPS, sums), top)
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
	VMOVSS(s.reduce(VMAXPS, sums), Mem{Base: out, Disp: lineBytes + 4})
}
