// Package x86 is the target for AVX2 and AVX-512. It writes through avo, which
// allocates the registers, so a program has one target and ends with build.Generate.
// Every vector instruction has a VEX or EVEX encoding: mixing in legacy SSE is slow.
package x86

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/sivf-go/kmeans/gen/isa"
)

type target struct {
	suffix      string
	bytes       int // of a vector register
	laneNumbers Mem // the 32-bit integers 0 to 15
}

// New returns a target with vectors of 32 or 64 bytes, whose functions' names end in suffix.
func New(suffix string, vectorBytes int) isa.Target {
	ConstraintExpr("!purego")
	numbers := GLOBL("laneNumbers", RODATA|NOPTR)
	for lane := range 16 {
		DATA(4*lane, U32(lane))
	}
	return target{suffix, vectorBytes, numbers}
}

func (t target) Begin(name, signature string) {
	TEXT(name+t.suffix, NOSPLIT, signature)
	Pragma("noescape")
	Doc(name + t.suffix + " equals " + name + "Generic.")
}

func (target) End(result ...isa.Word) {
	for i, word := range result {
		Store(word, ReturnIndex(i))
	}
	VZEROUPPER()
	RET()
}

func (target) Param(name string) isa.Word {
	word := GP64()
	Load(Param(name), word)
	return word
}

func (t target) Fixed(name string) isa.Word { return t.Param(name) }

func (target) Local(bytes int) Mem { return AllocLocal(bytes) }

func (target) Comment(text string) { Comment(text) }

func (target) Label(name string) { Label(name) }

func (target) Jump(label string) { JMP(LabelRef(label)) }

var jumps = map[isa.Condition]func(Op){
	isa.Equal: JE, isa.Unequal: JNE, isa.Below: JB, isa.AtMost: JBE, isa.Above: JA, isa.AtLeast: JAE,
}

func (target) JumpIf(a isa.Word, is isa.Condition, b Op, label string) {
	CMPQ(a, b)
	jumps[is](LabelRef(label))
}

func (target) CountDown(step int, count isa.Word, label string) {
	SUBQ(U8(step), count)
	JG(LabelRef(label))
}

func (t target) Copy(from Op) isa.Word {
	word := GP64()
	t.Set(from, word)
	return word
}

func (target) Set(from Op, to isa.Word) { MOVQ(from, to) }

func (target) Add(amount Op, to isa.Word) { ADDQ(amount, to) }

func (target) Subtract(amount, from isa.Word) { SUBQ(amount, from) }

func (target) Multiply(by, product isa.Word) { IMULQ(by, product) }

func (target) And(mask Op, word isa.Word) { ANDQ(mask, word) }

func (target) Or(bits, word isa.Word) { ORQ(bits, word) }

func (target) Limit(most, word isa.Word) {
	CMPQ(word, most)
	CMOVQCC(most, word)
}

func (target) Load(bytes int, at Mem) isa.Word {
	word := GP64()
	if bytes == 8 {
		MOVQ(at, word)
	} else {
		map[int]func(from, to Op){1: MOVBLZX, 2: MOVWLZX, 4: MOVL}[bytes](at, word.As32())
	}
	return word
}

func (t target) LoadIndices(at Mem, n int) (words []isa.Word) {
	for i := range n {
		words = append(words, t.Load(4, at.Offset(4*i)))
	}
	return words
}

func (target) LoadSign(at Mem) isa.Word {
	sign := GP64()
	MOVLQSX(at, sign)
	SARQ(U8(63), sign)
	return sign
}

// low32 returns the low half of a word, and any other operand as it is.
func low32(value Op) Op {
	if word, ok := value.(isa.Word); ok {
		return word.As32()
	}
	return value
}

func (target) Store(bytes int, value Op, at Mem) {
	if bytes == 8 {
		MOVQ(value, at)
	} else {
		MOVL(low32(value), at)
	}
}

func (target) Increase(amount isa.Word, at Mem) { ADDL(amount.As32(), at) }

func (target) Address(of Mem) isa.Word {
	word := GP64()
	LEAQ(of, word)
	return word
}

func (target) Element(array isa.Word, bytes int, index isa.Word) Mem {
	SHLQ(U8(bits.TrailingZeros(uint(bytes))), index)
	return Mem{Base: array, Index: index, Scale: 1}
}

func (target) Prefetch(at Mem) { PREFETCHT0(at) }
