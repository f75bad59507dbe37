package x86

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/sivf-go/kmeans/gen/isa"
)

// wide reports whether the target is AVX-512.
func (t target) wide() bool { return t.bytes == isa.LineBytes }

func (t target) VectorBytes() int { return t.bytes }

func (t target) NewVector() isa.Vector {
	if t.wide() {
		return ZMM()
	}
	return YMM()
}

func (target) Clear(v isa.Vector) { VXORPS(v, v, v) }

func (t target) Constant(bits isa.Number) isa.Vector { return t.Splat(t.Copy(bits)) }

func (t target) Splat(bits isa.Word) isa.Vector {
	v := t.NewVector()
	VMOVD(low32(bits), v.AsX())
	VPBROADCASTD(v.AsX(), v)
	return v
}

func (t target) Broadcast(at Mem) isa.Vector {
	v := t.NewVector()
	VBROADCASTSS(at, v)
	return v
}

func (t target) Factor(at Mem) isa.Vector { return t.Broadcast(at) }

func (t target) LoadLine(at Mem) (line isa.Line) {
	for _, part := range t.ReadLine(at) {
		v := t.NewVector()
		VMOVUPS(part, v)
		line = append(line, v)
	}
	return line
}

func (t target) StoreLine(line isa.Line, at Mem) {
	for i, v := range line {
		VMOVUPS(v, at.Offset(i*t.bytes))
	}
}

func (t target) ReadLine(at Mem) []Op { return addresses(at, t.bytes, isa.LineBytes/t.bytes) }

func (target) ReadFloats(at Mem, n int) []Op { return addresses(at, 4, n) }

func addresses(first Mem, step, n int) (all []Op) {
	for i := range n {
		all = append(all, first.Offset(i*step))
	}
	return all
}

var operations = map[isa.Operation]func(...Op){
	isa.And: VANDPS, isa.AndNot: VANDNPS, isa.Or: VORPS,
	isa.Add: VPADDD, isa.Subtract: VPSUBD, isa.Multiply: VPMULLD, isa.Min: VPMINUD, isa.Max: VPMAXUD,
	isa.AddFloats: VADDPS, isa.MultiplyFloats: VMULPS, isa.DivideFloats: VDIVPS, isa.MaxFloats: VMAXPS, isa.Scale: VMULPS,
}

func (target) Lanes(op isa.Operation, a isa.Vector, b Op, to isa.Vector) { operations[op](b, a, to) }

func (t target) Convert(how isa.Conversion, v isa.Vector) {
	const upwards = U8(2)
	switch {
	case how == isa.ToFloat:
		VCVTDQ2PS(v, v)
		return
	case how == isa.RoundUp && t.wide():
		VRNDSCALEPS(upwards, v, v)
	case how == isa.RoundUp:
		VROUNDPS(upwards, v, v)
	}
	VCVTTPS2DQ(v, v)
}

func (target) SquareRoot(v isa.Vector) { VSQRTPS(v, v) }

func (target) ShiftRight(bits int, v isa.Vector) { VPSRLD(U8(bits), v, v) }

// fold reduces vectors to one XMM register with op, leaving them unchanged.
func (t target) fold(op func(...Op), vectors []isa.Vector) isa.Vector {
	all := vectors[0]
	for _, v := range vectors[1:] {
		next := t.NewVector()
		op(v, all, next)
		all = next
	}
	if all.Size() == isa.LineBytes {
		upper := YMM()
		VEXTRACTF64X4(U8(1), all, upper)
		op(all.AsY(), upper, upper)
		all = upper
	}
	quarter := XMM()
	VEXTRACTF128(U8(1), all, quarter)
	op(all.AsX(), quarter, quarter)
	return quarter
}

func (t target) Largest(op isa.Operation, of ...isa.Vector) isa.Vector {
	all, other, spread := t.fold(operations[op], of), XMM(), t.NewVector()
	const swapPairs, swapNeighbours = 0x4e, 0xb1
	for _, order := range []U8{swapPairs, swapNeighbours} {
		VPERMILPS(order, all, other)
		operations[op](other, all, all)
	}
	VBROADCASTSS(all, spread)
	return spread
}

func (target) FirstHalf(line isa.Line) []isa.Vector { return []isa.Vector{line[0].AsY().(isa.Vector)} }

func (target) First(op isa.Operation, a isa.Vector, b Op, to isa.Vector) {
	if v, ok := b.(isa.Vector); ok {
		b = v.AsX()
	}
	map[isa.Operation]func(...Op){isa.AddFloats: VADDSS, isa.MultiplyFloats: VMULSS}[op](b, a.AsX(), to.AsX())
}

func (target) StoreFirst(v isa.Vector, at Mem) { VMOVSS(v.AsX(), at) }
