package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These equal the constants of the same names in package kernels.
const (
	listed     = 8
	floorShift = 4
	tallied    = 1024
)

// leadersAhead is how many terms the prefetch of table lines runs in front.
const leadersAhead = 40

// proposer holds the registers that the steps of propose share.
type proposer struct {
	isa
	spans, terms, values, lines reg.Register
	numbers, amounts            reg.Register
	count                       reg.GPVirtual // of the products listed
	mask, magnitude, one, full  reg.VecVirtual
}

// propose emits the making of shortlists. Lines of leaders are multiplied and
// sifted as vectors. Adding up by vector number is scalar, because a scatter
// costs more than 16 additions to memory. n is positive.
func (s isa) propose() {
	s.begin("propose", "func(out *int32, spans *int64, n int, terms *int32, values *float32, last int, "+
		"lines *uint32, dim, negative int, mask uint32, totals, numbers, amounts *uint32)")
	out, n := param("out"), param("n")
	p := proposer{
		isa: s, spans: param("spans"), terms: param("terms"), values: param("values"), lines: param("lines"),
		numbers: param("numbers"), amounts: param("amounts"), count: GP64(),
		mask: s.spread(Load(Param("mask"), GP32())), magnitude: s.splat(math.MaxInt32),
		one: s.splat(math.Float32bits(1)), full: s.splat(math.Float32bits(math.MaxInt16)),
	}
	Label("row")
	XORL(p.count.As32(), p.count.As32())
	p.listProducts(p.findFloor())
	p.makeKeys()
	Label("keyed")
	p.selectKeys(out)
	nextRow(out, lineBytes, p.spans, n)
}

// lineOf returns the offset in the table of the line for entry h.
func (p proposer) lineOf(h reg.Register) reg.Register {
	line, sign := loadTerm(Mem{Base: p.terms, Index: h, Scale: 4}, param("dim")), GP64()
	MOVLQSX(Mem{Base: p.values, Index: h, Scale: 4}, sign)
	SARQ(U8(63), sign)
	ANDQ(param("negative"), sign)
	ADDQ(sign, line)
	SHLQ(U8(6), line)
	return line
}

// weight returns entry h's 15-bit weight in every lane.
func (p proposer) weight(h reg.Register) reg.VecVirtual {
	w := p.vector()
	VBROADCASTSS(Mem{Base: p.values, Index: h, Scale: 4}, w)
	VANDPS(p.magnitude, w, w)
	VPMINUD(p.one, w, w)
	VMULPS(p.full, w, w)
	VCVTTPS2DQ(w, w)
	return w
}

// products returns the part'th vector of a line's values, times a weight.
func (p proposer) products(line reg.Register, part int, weight reg.VecVirtual) reg.VecVirtual {
	v := p.vector()
	VANDNPS(Mem{Base: p.lines, Index: line, Scale: 1, Disp: part * p.bytes}, p.mask, v)
	VPSRLD(U8(16), v, v)
	VPMULLD(weight, v, v)
	return v
}

// findFloor returns the floor for a row's products in every lane.
func (p proposer) findFloor() reg.VecVirtual {
	floor := p.vector()
	VXORPS(floor, floor, floor)
	h, left := spanOf(p.spans, "keyed")
	Label("largest")
	ahead, last := GP64(), param("last")
	LEAQ(Mem{Base: h, Disp: leadersAhead}, ahead)
	CMPQ(ahead, last)
	CMOVQHI(last, ahead)
	PREFETCHT0(Mem{Base: p.lines, Index: p.lineOf(ahead), Scale: 1})
	VPMAXUD(p.products(p.lineOf(h), 0, p.weight(h)), floor, floor)
	INCQ(h)
	DECQ(left)
	JNZ(LabelRef("largest"))
	VPBROADCASTD(floor.AsX(), floor)
	VPSRLD(U8(floorShift), floor, floor)
	return floor
}

// listProducts stores whole lines, and counts only the products above the floor.
// Those come first in a line, so the next line overwrites the others.
func (p proposer) listProducts(floor reg.VecVirtual) {
	Label("list")
	XORL(p.count.As32(), p.count.As32())
	h, left := spanOf(p.spans, "keyed")
	Label("term")
	line, weight, above := p.lineOf(h), p.weight(h), GP64()
	for part, numbers := range p.line() {
		products := p.products(line, part, weight)
		VANDPS(Mem{Base: p.lines, Index: line, Scale: 1, Disp: part * p.bytes}, p.mask, numbers)
		VMOVUPS(numbers, Mem{Base: p.numbers, Index: p.count, Scale: 4})
		VMOVUPS(products, Mem{Base: p.amounts, Index: p.count, Scale: 4})
		if p.wide() {
			k := K()
			VPCMPGTD(floor, products, k)
			KMOVW(k, above.As32())
		} else {
			VPCMPGTD(floor, products, products)
			VMOVMSKPS(products, above.As32())
		}
		POPCNTL(above.As32(), above.As32())
		ADDQ(above, p.count)
	}
	CMPQ(p.count, U32(tallied))
	JBE(LabelRef("fits"))
	VPADDD(floor, floor, floor)
	VPADDD(p.splat(1), floor, floor)
	JMP(LabelRef("list"))
	Label("fits")
	INCQ(h)
	DECQ(left)
	JNZ(LabelRef("term"))
}

// makeKeys adds up the products by vector, and replaces each by its key.
func (p proposer) makeKeys() {
	TESTQ(p.count, p.count)
	JZ(LabelRef("keyed"))
	totals := param("totals")
	each := func(label string, body func(amount, total Mem, number reg.Register)) {
		j, number := zero(), GP64()
		Label(label)
		MOVL(Mem{Base: p.numbers, Index: j, Scale: 4}, number.As32())
		body(Mem{Base: p.amounts, Index: j, Scale: 4}, Mem{Base: totals, Index: number, Scale: 4}, number.As32())
		INCQ(j)
		CMPQ(j, p.count)
		JB(LabelRef(label))
	}
	value := GP32()
	each("add", func(amount, total Mem, _ reg.Register) {
		MOVL(amount, value)
		ADDL(value, total)
	})
	high := Load(Param("mask"), GP32())
	NOTL(high)
	each("key", func(amount, total Mem, number reg.Register) {
		MOVL(total, value)
		MOVL(U32(0), total)
		ANDL(high, value)
		ORL(number, value)
		MOVL(value, amount)
	})
}

// selectKeys writes the shortlist. Subtracting the last key found wraps the
// keys below it round to the top, so each pass is a plain unsigned maximum.
func (p proposer) selectKeys(out reg.Register) {
	found, best, key := p.vector(), p.vector(), p.vector()
	VXORPS(found, found, found)
	VMOVUPS(found, Mem{Base: p.amounts, Index: p.count, Scale: 4})
	limit, place := p.splat(math.MaxUint32), zero()
	Label("place")
	VXORPS(best, best, best)
	j := zero()
	Label("keys")
	VMOVUPS(Mem{Base: p.amounts, Index: j, Scale: 4}, key)
	VPSUBD(found, key, key)
	VPMAXUD(key, best, best)
	ADDQ(U8(p.bytes/4), j)
	CMPQ(j, p.count)
	JBE(LabelRef("keys"))
	VPBROADCASTD(p.reduce(VPMAXUD, []reg.VecVirtual{best}), best)
	VPADDD(best, found, found)
	Comment("Once the keys have run out, the rest stay zero.")
	VPMINUD(limit, found, found)
	VMOVAPS(found, limit)
	VMOVD(found.AsX(), Mem{Base: out, Index: place, Scale: 4})
	INCQ(place)
	CMPQ(place, U8(listed))
	JB(LabelRef("place"))

	keys, totals, none := YMM(), YMM(), YMM()
	VMOVDQU(Mem{Base: out}, keys)
	VPANDN(keys, p.mask.AsY(), totals)
	VPAND(p.mask.AsY(), keys, keys)
	VPXOR(none, none, none)
	VPCMPEQD(none, totals, none)
	VPOR(none, keys, keys)
	VMOVDQU(keys, Mem{Base: out})
	VPSRLD(U8(1), totals, totals)
	VCVTDQ2PS(totals, totals)
	VMULPS(p.splat(math.Float32bits(0x1p-30)).AsY(), totals, totals)
	VMOVUPS(totals, Mem{Base: out, Disp: 4 * listed})
}
