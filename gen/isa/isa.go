// Package isa is the language in which a kernel is described once for every
// instruction set. Each method of [Target] appends instructions to the function that
// is being written. Registers are virtual, so take as many as are convenient.
//
// Registers and addresses have avo's types on arm64 too, which lets the x86 target hand
// them straight to avo. A method that changes a register takes it last.
package isa

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// LineBytes is the size of a line of any table: one register of AVX-512, two of
// AVX2, or four of NEON.
const LineBytes = 64

type (
	// Word is a 64-bit register.
	Word = reg.GPVirtual
	// Vector is a register of 32-bit lanes, unless a method says otherwise.
	Vector = reg.VecVirtual
	// Line is the vectors that together hold LineBytes.
	Line = []Vector
	// Mem is the address Base + Index·Scale + Disp.
	Mem = operand.Mem
	// Number is a constant.
	Number = operand.I32
	// Operand is a register, a Number, or what a Read method has returned.
	Operand = operand.Op
)

// Target writes functions in the assembly of one instruction set.
type Target interface {
	Control
	Words
	Vectors
	Steps
}

// Condition compares two words as unsigned numbers.
type Condition int

// The conditions of JumpIf.
const (
	Equal Condition = iota
	Unequal
	Below
	AtMost
	Above
	AtLeast
)

// Control is functions and jumps.
type Control interface {
	// Begin starts the twin of the Go function that is called name + "Generic".
	Begin(name, signature string)
	// End returns, with a result if the signature has one.
	End(result ...Word)
	// Param loads an argument.
	Param(name string) Word
	// Fixed is Param for an argument that is only read. A target that is short of
	// registers loads it anew at each call, and one that is not loads it once.
	Fixed(name string) Word
	// Local reserves room on the stack.
	Local(bytes int) Mem
	Comment(text string)
	Label(name string)
	Jump(label string)
	JumpIf(a Word, is Condition, b Operand, label string)
	// CountDown subtracts a step, and jumps if the count is still positive.
	CountDown(step int, count Word, label string)
}

// Words is integers and addresses.
type Words interface {
	Copy(from Operand) Word
	Set(from Operand, to Word)
	Add(amount Operand, to Word)
	Subtract(amount, from Word)
	Multiply(by, product Word)
	And(mask Operand, word Word)
	Or(bits, word Word)
	// Limit lowers a word to most, without a branch.
	Limit(most, word Word)

	// Load reads an unsigned integer of 1, 2, 4 or 8 bytes.
	Load(bytes int, at Mem) Word
	// LoadIndices reads a run of uint32.
	LoadIndices(at Mem, n int) []Word
	// LoadSign returns all ones if a 32-bit value has its top bit set, and else zero.
	LoadSign(at Mem) Word
	// Store writes the low 4 or 8 bytes.
	Store(bytes int, value Operand, at Mem)
	// Increase adds to a uint32 in memory.
	Increase(amount Word, at Mem)
	// Address returns the address as a number.
	Address(of Mem) Word
	// Element locates an element of 16 or 64 bytes. It spoils index.
	Element(array Word, bytes int, index Word) Mem
	Prefetch(at Mem)
}

// Operation combines two vectors a and b, lane by lane.
type Operation int

// The operations of Lanes. Integers are unsigned.
const (
	And    Operation = iota
	AndNot           // b without the bits of a
	Or
	Add
	Subtract // a - b
	Multiply
	Min
	Max
	AddFloats
	MultiplyFloats
	DivideFloats // a / b
	MaxFloats
	Scale // the floats of b times a Factor a
)

// Conversion changes each lane of a vector between float32 and int32.
type Conversion int

// The conversions of Convert.
const (
	Truncate Conversion = iota
	RoundUp
	ToFloat
)

// Vectors is vectors, and single floats in their first lanes. No float operation is fused.
type Vectors interface {
	VectorBytes() int
	NewVector() Vector
	Clear(v Vector)
	// Splat puts the low half of a word in every lane of a new register.
	Splat(bits Word) Vector
	// Constant has a number in every lane. It must never be changed: a target with
	// registers to spare gives the same one for each use of the number.
	Constant(bits Number) Vector
	// Broadcast loads 32 bits into every lane.
	Broadcast(at Mem) Vector
	// Factor loads a float into the first lane at least, which is all that Scale needs.
	Factor(at Mem) Vector
	LoadLine(at Mem) Line
	StoreLine(line Line, at Mem)
	// ReadLine and ReadFloats may leave the loads to the instructions that use
	// the operands, so use those before the address or the memory changes.
	ReadLine(at Mem) []Operand
	ReadFloats(at Mem, n int) []Operand

	Lanes(op Operation, a Vector, b Operand, to Vector)
	Convert(how Conversion, v Vector)
	SquareRoot(v Vector)
	ShiftRight(bits int, v Vector)
	// Largest reduces vectors by Max or MaxFloats, and puts the result in every lane.
	Largest(op Operation, of ...Vector) Vector
	// FirstHalf returns the registers of a line's first eight lanes, for Largest.
	FirstHalf(line Line) []Vector

	// First is Lanes for the first lane alone, with AddFloats or MultiplyFloats.
	First(op Operation, a Vector, b Operand, to Vector)
	StoreFirst(v Vector, at Mem)
}

// Steps are the parts of kernels that each instruction set does in a way of its own.
type Steps interface {
	// EqualLanes returns a mask of the floats that equal want. It is zero if none does.
	EqualLanes(line Line, want Vector) Word
	// FirstLane turns that mask into the number of its first lane, or 15 if it has none.
	FirstLane(mask Word)
	// SetLane replaces one lane of a line by the same lane of value.
	SetLane(lane Word, value Vector, line Line)
	// CountAbove counts the lanes that exceed floor. All are below 2^31.
	CountAbove(line Line, floor Vector) Word

	// StoreSigns writes the top bit of each of a line's 64 bytes, as a uint64.
	StoreSigns(line Line, at Mem)

	// LoadEntries loads some vectors of a row's terms and values from entry h on, with
	// zeros after the first n. It reads nothing beyond the argument "entries".
	LoadEntries(terms, values, h, n Word) (t, v []Vector)
	// StoreNarrow writes those vectors' lanes, which must fit, as integers of 1 or 2 bytes.
	StoreNarrow(bytes int, vectors []Vector, at Mem)

	// AddPair adds two lines of bytes, times two 7-bit weights, to 64 sums of 16 bits.
	// The sums fill two lines, in an order that is the target's own, and saturate.
	AddPair(lines [2]Mem, weights Mem, sums []Vector)
	// Sift cuts those sums off at 32,767, and subtracts each from an int16 limit. It stores
	// the sign bits as a mask, and as a margin the least difference when read as unsigned.
	Sift(sums []Vector, limit, mask, margin Mem)

	// Scatter does what the instruction set can of adding factor times the entries from
	// q to last, a vector at a time, to their scores. It advances q.
	Scatter(scores, slots, weights Word, factor Vector, last, q Word)
}
