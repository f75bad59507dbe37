package x86

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sivf-go/kmeans/gen/isa"
)

// laneMask returns a bit for each lane of a line for which compare holds. AVX-512
// compares into a mask register, and AVX2 into a vector.
func (t target) laneMask(line isa.Line, compare func(v isa.Vector, result Op)) isa.Word {
	mask := GP64()
	if t.wide() {
		k := K()
		compare(line[0], k)
		KMOVW(k, mask.As32())
		return mask
	}
	upper := GP64()
	for i, half := range []isa.Word{mask, upper} {
		result := YMM()
		compare(line[i], result)
		VMOVMSKPS(result, half.As32())
	}
	SHLL(U8(8), upper.As32())
	ORL(upper.As32(), mask.As32())
	return mask
}

func (t target) EqualLanes(line isa.Line, want isa.Vector) isa.Word {
	const equal = U8(0)
	return t.laneMask(line, func(v isa.Vector, result Op) { VCMPPS(equal, want, v, result) })
}

func (target) FirstLane(mask isa.Word) {
	ORL(U32(1<<15), mask.As32())
	BSFL(mask.As32(), mask.As32())
}

func (t target) SetLane(lane isa.Word, value isa.Vector, line isa.Line) {
	wanted := t.Splat(lane)
	for i, v := range line {
		if t.wide() {
			k := K()
			VPCMPEQD(t.laneNumbers, wanted, k)
			VMOVAPS(value, k, v)
		} else {
			is := YMM()
			VPCMPEQD(t.laneNumbers.Offset(i*t.bytes), wanted, is)
			VBLENDVPS(is, value, v, v)
		}
	}
}

func (t target) CountAbove(line isa.Line, floor isa.Vector) isa.Word {
	count := t.laneMask(line, func(v isa.Vector, result Op) { VPCMPGTD(floor, v, result) })
	POPCNTL(count.As32(), count.As32())
	return count
}

func (t target) StoreSigns(line isa.Line, at Mem) {
	for i, v := range line {
		if t.wide() {
			k := K()
			VPMOVB2M(v, k)
			KMOVQ(k, at)
		} else {
			bits := GP32()
			VPMOVMSKB(v, bits)
			MOVL(bits, at.Offset(4*i))
		}
	}
}

// LoadEntries reads under a mask, which never faults in the lanes that it leaves out.
func (t target) LoadEntries(terms, values, h, n isa.Word) (someTerms, someValues []isa.Vector) {
	left, term, value := t.Splat(n), t.NewVector(), t.NewVector()
	if t.wide() {
		k := K()
		VPCMPGTD(t.laneNumbers, left, k)
		VMOVDQU32_Z(Mem{Base: terms, Index: h, Scale: 4}, k, term)
		VMOVUPS_Z(Mem{Base: values, Index: h, Scale: 4}, k, value)
	} else {
		VPCMPGTD(t.laneNumbers, left, left)
		VPMASKMOVD(Mem{Base: terms, Index: h, Scale: 4}, left, term)
		VMASKMOVPS(Mem{Base: values, Index: h, Scale: 4}, left, value)
	}
	return []isa.Vector{term}, []isa.Vector{value}
}

func (t target) StoreNarrow(bytes int, vectors []isa.Vector, at Mem) {
	v := vectors[0]
	if t.wide() {
		map[int]func(...Op){1: VPMOVDB, 2: VPMOVDW}[bytes](v, at)
		return
	}
	narrow := XMM()
	VEXTRACTI128(U8(1), v, narrow)
	VPACKUSDW(narrow, v.AsX(), narrow)
	if bytes == 2 {
		VMOVDQU(narrow, at)
		return
	}
	VPACKUSWB(narrow, narrow, narrow)
	VMOVQ(narrow, at)
}

// AddPair interleaves the two lines, so that one VPMADDUBSW multiplies both and adds
// them. The first line of sums gets the low halves of each 16 bytes, and the second the high.
func (t target) AddPair(lines [2]Mem, weights Mem, sums []isa.Vector) {
	both, lows, highs := t.NewVector(), sums[:len(sums)/2], sums[len(sums)/2:]
	VPBROADCASTW(weights, both)
	first, second := t.LoadLine(lines[0]), t.LoadLine(lines[1])
	for i, high := range first {
		low := t.NewVector()
		VPUNPCKLBW(second[i], first[i], low)
		VPUNPCKHBW(second[i], first[i], high)
		VPMADDUBSW(both, low, low)
		VPMADDUBSW(both, high, high)
		VPADDSW(low, lows[i], lows[i])
		VPADDSW(high, highs[i], highs[i])
	}
}

// Sift packs the differences to bytes, which undoes the order that AddPair made.
func (t target) Sift(sums []isa.Vector, limit, mask, margin Mem) {
	limits, lows, highs := t.NewVector(), sums[:len(sums)/2], sums[len(sums)/2:]
	VPBROADCASTW(limit, limits)
	for _, sum := range sums {
		VPSUBW(sum, limits, sum)
	}
	signs := make(isa.Line, len(lows))
	for i := range signs {
		signs[i] = t.NewVector()
		VPACKSSWB(highs[i], lows[i], signs[i])
	}
	t.StoreSigns(signs, mask)
	least := t.fold(VPMINUW, sums)
	VPHMINPOSUW(least, least)
	VPEXTRW(U8(0), least, margin)
}

// Scatter takes 16 entries at a time, unless the argument "scatter" is false. A list has
// each slot once, so the lanes never conflict. AVX2 has no scatter, and does nothing.
func (t target) Scatter(scores, slots, weights isa.Word, factor isa.Vector, last, q isa.Word) {
	if !t.wide() {
		return
	}
	wanted := Load(Param("scatter"), GP8())
	TESTB(wanted, wanted)
	JZ(LabelRef("scattered"))
	Label("scatter")
	t.JumpIf(t.Address(Mem{Base: q, Disp: 16}), isa.Above, last, "scattered")
	places, products, sums, all := ZMM(), ZMM(), ZMM(), K()
	VMOVDQU32(Mem{Base: slots, Index: q, Scale: 4}, places)
	VMULPS(Mem{Base: weights, Index: q, Scale: 4}, factor, products)
	VXORPS(sums, sums, sums)
	KXNORW(reg.K0, reg.K0, all)
	VGATHERDPS(Mem{Base: scores, Index: places, Scale: 4}, all, sums)
	VADDPS(sums, products, sums)
	KXNORW(reg.K0, reg.K0, all)
	VSCATTERDPS(sums, all, Mem{Base: scores, Index: places, Scale: 4})
	ADDQ(U8(16), q)
	JMP(LabelRef("scatter"))
	Label("scattered")
}
