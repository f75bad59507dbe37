package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lineBytes is a cache line: one ZMM register, or two YMM.
const lineBytes = 64

// isa is what differs between the instruction sets. Kernels work a cache line
// at a time, so one generator serves both.
type isa struct {
	suffix string
	bytes  int // of a vector register
}

var instructionSets = map[string]isa{
	"avx2":   {"AVX2", 32},
	"avx512": {"AVX512", 64},
}

func (s isa) wide() bool { return s.bytes == lineBytes }

func (s isa) vector() reg.VecVirtual {
	if s.wide() {
		return ZMM()
	}
	return YMM()
}

// line returns the registers that together hold a cache line.
func (s isa) line() []reg.VecVirtual {
	line := make([]reg.VecVirtual, lineBytes/s.bytes)
	for i := range line {
		line[i] = s.vector()
	}
	return line
}

func (s isa) begin(name, signature string) {
	TEXT(name+s.suffix, NOSPLIT, signature)
	Pragma("noescape")
	Doc(name + s.suffix + " equals " + name + "Generic.")
}

func end() {
	VZEROUPPER()
	RET()
}

func param(name string) reg.Register { return Load(Param(name), GP64()) }

func zero() reg.GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

// splat returns a vector with the given bits in every 32-bit lane.
func (s isa) splat(bits uint32) reg.VecVirtual {
	r := GP32()
	MOVL(U32(bits), r)
	return s.spread(r)
}

func (s isa) spread(r reg.Register) reg.VecVirtual {
	v := s.vector()
	VMOVD(r, v.AsX())
	VPBROADCASTD(v.AsX(), v)
	return v
}

// fold reduces regs to one XMM register with op, leaving them unchanged.
func (s isa) fold(op func(...Op), regs []reg.VecVirtual) reg.VecVirtual {
	all := regs[0]
	for _, r := range regs[1:] {
		next := s.vector()
		op(r, all, next)
		all = next
	}
	half := all.AsY()
	if s.wide() {
		upper := YMM()
		VEXTRACTF64X4(U8(1), all, upper)
		op(half, upper, upper)
		half = upper
	}
	quarter := XMM()
	VEXTRACTF128(U8(1), half, quarter)
	op(half.(reg.Vec).AsX(), quarter, quarter)
	return quarter
}

// reduce returns a register whose first lane is op over all 32-bit lanes of line.
func (s isa) reduce(op func(...Op), line []reg.VecVirtual) reg.VecVirtual {
	all, other := s.fold(op, line), XMM()
	for _, order := range []U8{0x4e, 0xb1} {
		VPERMILPS(order, all, other)
		op(other, all, all)
	}
	return all
}

// equalLanes returns a bit for each of line's 16 floats that equals want.
func (s isa) equalLanes(line []reg.VecVirtual, want reg.VecVirtual) reg.GPVirtual {
	mask := GP64()
	if s.wide() {
		k := K()
		VCMPPS(U8(0), want, line[0], k)
		KMOVW(k, mask.As32())
		return mask
	}
	equal, upper := YMM(), GP32()
	VCMPPS(U8(0), want, line[0], equal)
	VMOVMSKPS(equal, mask.As32())
	VCMPPS(U8(0), want, line[1], equal)
	VMOVMSKPS(equal, upper)
	SHLL(U8(8), upper)
	ORL(upper, mask.As32())
	return mask
}

// loadTerm reads a term and maps any outside [0, dim) to dim, which tables
// keep empty. That makes every term safe to look up.
func loadTerm(from Mem, dim reg.Register) reg.GPVirtual {
	term := GP64()
	MOVL(from, term.As32())
	CMPQ(term, dim)
	CMOVQCC(dim, term)
	return term
}

// laneNumbers returns the address of the 32-bit integers 0 to 15.
func laneNumbers(name string) Mem {
	table := GLOBL(name, RODATA|NOPTR)
	for i := range 16 {
		DATA(4*i, U32(i))
	}
	return table
}
