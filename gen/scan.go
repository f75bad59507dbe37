package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// scan emits the front-segment loop. A term has a head of four uint32: where
// its list starts, where the front ends, where the list ends, and its dense
// row plus one. AVX-512 gathers and scatters a sparse list's scores, unless
// scatter is false. AVX2 has no scatter, and keeps to scalar code for them.
func (s isa) scan() {
	s.begin("scan", "func(scores *float32, terms *int32, values *float32, n int, heads *uint32, dim, from, to int, "+
		"slots *int32, weights, dense *float32, stride, lo, hi int, scatter bool)")
	scores, terms, values, n := param("scores"), param("terms"), param("values"), param("n")
	slots, weights := param("slots"), param("weights")
	v := s.vector()

	upcoming := s.fetchLists(terms, n, slots, weights)

	Label("term")
	head := loadTerm(Mem{Base: terms}, param("dim"))
	SHLQ(U8(4), head)
	ADDQ(param("heads"), head)
	VBROADCASTSS(Mem{Base: values}, v)
	row := GP64()
	MOVL(Mem{Base: head, Disp: 12}, row.As32())
	DECQ(row)
	JNS(LabelRef("dense"))

	at, stop := param("from"), param("to")
	q, last := GP64(), GP64()
	MOVL(Mem{Base: head, Index: at, Scale: 4}, q.As32())
	MOVL(Mem{Base: head, Index: stop, Scale: 4}, last.As32())
	if s.wide() {
		scatterVectors(scores, slots, weights, q, last, v)
	}
	addEntries(scores, slots, weights, q, last, v)
	JMP(LabelRef("next"))

	Label("dense")
	following := GP64()
	MOVQ(Mem{Base: upcoming}, row)
	ADDQ(U8(8), upcoming)
	MOVQ(Mem{Base: upcoming}, following)
	c, hi := param("lo"), param("hi")
	Label("line")
	PREFETCHT0(Mem{Base: following, Index: c, Scale: 4})
	for i, product := range s.line() {
		score := Mem{Base: scores, Index: c, Scale: 4, Disp: i * s.bytes}
		VMULPS(Mem{Base: row, Index: c, Scale: 4, Disp: i * s.bytes}, v, product)
		VADDPS(score, product, product)
		VMOVUPS(product, score)
	}
	ADDQ(U8(16), c)
	CMPQ(c, hi)
	JB(LabelRef("line"))

	Label("next")
	ADDQ(U8(4), terms)
	ADDQ(U8(4), values)
	DECQ(n)
	JNZ(LabelRef("term"))
	end()
}

// scatterVectors adds v times a list's entries, from q on, 16 at a time while as
// many are left before last. A list has each slot once, so the lanes never conflict.
func scatterVectors(scores, slots, weights reg.Register, q, last reg.GPVirtual, v reg.VecVirtual) {
	wanted := Load(Param("scatter"), GP8())
	TESTB(wanted, wanted)
	JZ(LabelRef("sparse16done"))
	Label("sparse16")
	beyond := GP64()
	LEAQ(Mem{Base: q, Disp: 16}, beyond)
	CMPQ(beyond, last)
	JA(LabelRef("sparse16done"))
	places, products, sums, all := ZMM(), ZMM(), ZMM(), K()
	VMOVDQU32(Mem{Base: slots, Index: q, Scale: 4}, places)
	VMULPS(Mem{Base: weights, Index: q, Scale: 4}, v, products)
	VXORPS(sums, sums, sums)
	KXNORW(reg.K0, reg.K0, all)
	VGATHERDPS(Mem{Base: scores, Index: places, Scale: 4}, all, sums)
	VADDPS(sums, products, sums)
	KXNORW(reg.K0, reg.K0, all)
	VSCATTERDPS(sums, all, Mem{Base: scores, Index: places, Scale: 4})
	MOVQ(beyond, q)
	JMP(LabelRef("sparse16"))
	Label("sparse16done")
}

// addEntries adds v times a list's entries, from q to last, one by one.
func addEntries(scores, slots, weights reg.Register, q, last reg.GPVirtual, v reg.VecVirtual) {
	// A list has each slot once, so a run's loads can all precede its stores.
	for _, run := range []int{4, 1} {
		loop, done := fmt.Sprint("sparse", run), fmt.Sprint("sparse", run, "done")
		Label(loop)
		beyond := GP64()
		LEAQ(Mem{Base: q, Disp: run}, beyond)
		CMPQ(beyond, last)
		JA(LabelRef(done))
		places, sums := make([]Mem, run), make([]reg.VecVirtual, run)
		for i := range run {
			slot := GP64()
			places[i], sums[i] = Mem{Base: scores, Index: slot, Scale: 4}, XMM()
			MOVL(Mem{Base: slots, Index: q, Scale: 4, Disp: 4 * i}, slot.As32())
			VMULSS(Mem{Base: weights, Index: q, Scale: 4, Disp: 4 * i}, v.AsX(), sums[i])
			VADDSS(places[i], sums[i], sums[i])
		}
		for i := range run {
			VMOVSS(sums[i], places[i])
		}
		MOVQ(beyond, q)
		JMP(LabelRef(loop))
		Label(done)
	}
}

// scanTerms is the most terms in one call of scan.
const scanTerms = 64

// fetchLists prefetches a row's sparse lists, whose misses would otherwise wait
// for each other. It returns the address of a list of the row's dense rows, the
// last one twice, so that each can prefetch the next.
func (s isa) fetchLists(terms, n, slots, weights reg.Register) reg.Register {
	rows := AllocLocal(8 * (scanTerms + 1))
	i, next := zero(), GP64()
	LEAQ(rows, next)
	Label("fetch")
	head, q, last := loadTerm(Mem{Base: terms, Index: i, Scale: 4}, param("dim")), GP64(), GP64()
	SHLQ(U8(4), head)
	ADDQ(param("heads"), head)
	MOVL(Mem{Base: head, Disp: 12}, q.As32())
	DECQ(q)
	JS(LabelRef("fetchSparse"))
	IMULQ(param("stride"), q)
	SHLQ(U8(2), q)
	ADDQ(param("dense"), q)
	MOVQ(q, Mem{Base: next})
	ADDQ(U8(8), next)
	MOVQ(q, Mem{Base: next})
	JMP(LabelRef("fetched"))
	Label("fetchSparse")
	MOVL(Mem{Base: head, Index: param("from"), Scale: 4}, q.As32())
	MOVL(Mem{Base: head, Index: param("to"), Scale: 4}, last.As32())
	Label("fetchLine")
	for _, array := range []reg.Register{slots, weights} {
		PREFETCHT0(Mem{Base: array, Index: q, Scale: 4})
		PREFETCHT0(Mem{Base: array, Index: q, Scale: 4, Disp: lineBytes})
	}
	ADDQ(U8(32), q)
	CMPQ(q, last)
	JB(LabelRef("fetchLine"))
	Label("fetched")
	INCQ(i)
	CMPQ(i, n)
	JB(LabelRef("fetch"))
	LEAQ(rows, next)
	return next
}

// best emits the search of ρ: one pass for the largest score, and one for the
// first place that holds it. n is a positive multiple of 16.
func (s isa) best() {
	s.begin("best", "func(scores *float32, n int) int")
	scores, n := param("scores"), param("n")
	line, i := s.line(), zero()
	load := func() {
		for j, r := range line {
			VMOVUPS(Mem{Base: scores, Index: i, Scale: 4, Disp: j * s.bytes}, r)
		}
	}
	load()
	Label("largest")
	for j, r := range line {
		VMAXPS(Mem{Base: scores, Index: i, Scale: 4, Disp: j * s.bytes}, r, r)
	}
	ADDQ(U8(16), i)
	CMPQ(i, n)
	JB(LabelRef("largest"))
	top := s.vector()
	VBROADCASTSS(s.reduce(VMAXPS, line), top)

	XORL(i.As32(), i.As32())
	Label("find")
	load()
	mask := s.equalLanes(line, top)
	TESTL(mask.As32(), mask.As32())
	JNZ(LabelRef("found"))
	ADDQ(U8(16), i)
	CMPQ(i, n)
	JB(LabelRef("find"))
	Comment("Only a NaN gets here.")
	XORL(i.As32(), i.As32())
	INCL(mask.As32())
	Label("found")
	BSFL(mask.As32(), mask.As32())
	ADDQ(mask, i)
	Store(i, ReturnIndex(0))
	end()
}
