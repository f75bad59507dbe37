package neon

import (
	"fmt"

	"github.com/sivf-go/kmeans/gen/isa"
)

const vectorBytes = 16

func (*target) VectorBytes() int { return vectorBytes }

func (t *target) NewVector() isa.Vector { return t.virtual.XMM() }

func (t *target) Clear(v isa.Vector) { t.do(movi, v) }

// constant returns a vector with the given bits in both halves. It must not be changed.
func (t *target) constant(bits uint64) isa.Vector {
	if t.constants[bits] == nil {
		word, v := t.virtual.GP64(), t.NewVector()
		t.inPrologue(func() {
			t.emit(fmt.Sprintf("MOVD $0x%016x", bits)+", R%d", word)
			t.emit("VDUP R%d, V%d.D2", word, v)
		})
		t.constants[bits] = v
	}
	return t.constants[bits]
}

func (t *target) Constant(bits isa.Number) isa.Vector {
	return t.constant(uint64(uint32(bits)) * (1<<32 + 1))
}

func (t *target) Splat(bits isa.Word) isa.Vector {
	v := t.NewVector()
	t.emit("VDUP R%d, V%d.S4", bits, v)
	return v
}

// replicate loads one element into every lane of an arrangement.
func (t *target) replicate(at isa.Mem, lanes string) isa.Vector {
	if at.Disp != 0 {
		at = isa.Mem{Base: t.Address(at)}
	}
	v := t.NewVector()
	t.load("VLD1R", at, 0, "[V%d."+lanes+"]", v)
	return v
}

func (t *target) Broadcast(at isa.Mem) isa.Vector { return t.replicate(at, "S4") }

func (t *target) Factor(at isa.Mem) isa.Vector {
	v := t.NewVector()
	t.load("FMOVS", at, 4, "F%d", v)
	return v
}

// loadPair loads two registers with one instruction.
func (t *target) loadPair(mnemonic string, at isa.Mem) []isa.Vector {
	a, b := t.NewVector(), t.NewVector()
	t.load(mnemonic, at, 0, "(F%d, F%d)", a, b)
	return []isa.Vector{a, b}
}

func (t *target) LoadLine(at isa.Mem) isa.Line {
	return append(t.loadPair("FLDPQ", at), t.loadPair("FLDPQ", at.Offset(2*vectorBytes))...)
}

func (t *target) StoreLine(line isa.Line, at isa.Mem) {
	for i := 0; i < len(line); i += 2 {
		t.store("FSTPQ", at.Offset(i*vectorBytes), 0, "(F%d, F%d)", line[i], line[i+1])
	}
}

func (t *target) ReadLine(at isa.Mem) (operands []isa.Operand) {
	for _, v := range t.LoadLine(at) {
		operands = append(operands, v)
	}
	return operands
}

func (t *target) ReadFloats(at isa.Mem, n int) (operands []isa.Operand) {
	for ; n >= 2; n, at = n-2, at.Offset(8) {
		pair := t.loadPair("FLDPS", at)
		operands = append(operands, pair[0], pair[1])
	}
	if n > 0 {
		operands = append(operands, t.Factor(at))
	}
	return operands
}

var operations = map[isa.Operation]form{
	isa.And: known("VAND", "B16"), isa.AndNot: bic, isa.Or: known("VORR", "B16"),
	isa.Add: known("VADD", "S4"), isa.Subtract: known("VSUB", "S4"), isa.Multiply: mul,
	isa.Min: known("VUMIN", "S4"), isa.Max: known("VUMAX", "S4"),
	isa.AddFloats: fadd, isa.MultiplyFloats: fmul, isa.DivideFloats: fdiv, isa.MaxFloats: fmax, isa.Scale: fmulLane,
}

func (t *target) Lanes(op isa.Operation, a isa.Vector, b isa.Operand, to isa.Vector) {
	first, second := a, b.(isa.Vector)
	if op == isa.AndNot || op == isa.Scale {
		first, second = second, first
	}
	t.do(operations[op], to, first, second)
}

// result returns what an instruction makes of two vectors, in a new one.
func (t *target) result(f form, a, b isa.Vector) isa.Vector {
	v := t.NewVector()
	t.do(f, v, a, b)
	return v
}

// pairwise applies an instruction to the first two vectors, the next two, and so on.
func (t *target) pairwise(f form, vectors []isa.Vector) (half []isa.Vector) {
	for i := 0; i < len(vectors); i += 2 {
		half = append(half, t.result(f, vectors[i], vectors[i+1]))
	}
	return half
}

// fold reduces a power of two of vectors to one, leaving them unchanged.
func (t *target) fold(f form, vectors []isa.Vector) isa.Vector {
	for len(vectors) > 1 {
		vectors = t.pairwise(f, vectors)
	}
	return vectors[0]
}

func (t *target) Convert(how isa.Conversion, v isa.Vector) {
	t.do(map[isa.Conversion]form{isa.Truncate: fcvtzs, isa.RoundUp: fcvtps, isa.ToFloat: scvtf}[how], v, v)
}

func (t *target) SquareRoot(v isa.Vector) { t.do(fsqrt, v, v) }

func (t *target) ShiftRight(bits int, v isa.Vector) {
	t.emit(fmt.Sprint("VUSHR $", bits)+", V%d.S4, V%d.S4", v, v)
}

func (t *target) Largest(op isa.Operation, of ...isa.Vector) isa.Vector {
	v := t.NewVector()
	t.do(map[isa.Operation]form{isa.Max: umaxv, isa.MaxFloats: fmaxv}[op], v, t.fold(operations[op], of))
	t.emit("VDUP V%d.S[0], V%d.S4", v, v)
	return v
}

func (*target) FirstHalf(line isa.Line) []isa.Vector { return line[:2] }

func (t *target) First(op isa.Operation, a isa.Vector, b isa.Operand, to isa.Vector) {
	mnemonic := map[isa.Operation]string{isa.AddFloats: "FADDS", isa.MultiplyFloats: "FMULS"}[op]
	t.emit(mnemonic+" F%d, F%d, F%d", b.(isa.Vector), a, to)
}

func (t *target) StoreFirst(v isa.Vector, at isa.Mem) { t.store("FMOVS", at, 4, "F%d", v) }
