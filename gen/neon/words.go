package neon

import (
	"fmt"
	"maps"
	"math/bits"

	"github.com/mmcloughlin/avo/reg"

	"github.com/sivf-go/kmeans/gen/isa"
)

var (
	loads  = map[int]string{1: "MOVBU", 2: "MOVHU", 4: "MOVWU", 8: "MOVD"}
	stores = map[int]string{4: "MOVW", 8: "MOVD"}
)

// twoOperands emits an instruction on a word or a number, and a word.
func (t *target) twoOperands(mnemonic string, a isa.Operand, b isa.Word) {
	if number, ok := a.(isa.Number); ok {
		t.emit(fmt.Sprint(mnemonic, " $", int(number))+", R%d", b)
	} else {
		t.emit(mnemonic+" R%d, R%d", a.(isa.Word), b)
	}
}

// change is twoOperands for an instruction that writes b.
func (t *target) change(mnemonic string, a isa.Operand, b isa.Word) {
	t.twoOperands(mnemonic, a, b)
	t.changed(b)
}

// changed forgets the pointers that were made of a word.
func (t *target) changed(word isa.Word) {
	maps.DeleteFunc(t.pointers, func(of isa.Mem, _ isa.Word) bool { return of.Base == word || of.Index == word })
}

func (t *target) Copy(from isa.Operand) isa.Word {
	word := t.virtual.GP64()
	t.Set(from, word)
	return word
}

func (t *target) Set(from isa.Operand, to isa.Word) { t.change("MOVD", from, to) }

func (t *target) Add(amount isa.Operand, to isa.Word) { t.change("ADD", amount, to) }

func (t *target) Subtract(amount, from isa.Word) { t.change("SUB", amount, from) }

func (t *target) Multiply(by, product isa.Word) { t.change("MUL", by, product) }

func (t *target) And(mask isa.Operand, word isa.Word) { t.change("AND", mask, word) }

func (t *target) Or(bits, word isa.Word) { t.change("ORR", bits, word) }

func (t *target) Limit(most, word isa.Word) {
	t.twoOperands("CMP", most, word)
	t.emit("CSEL LO, R%d, R%d, R%d", word, most, word)
	t.changed(word)
}

func shiftOf(bytes uint8) string { return fmt.Sprint("<<", bits.TrailingZeros8(bytes)) }

// sum returns an address's base plus its scaled index, in a new register.
func (t *target) sum(of isa.Mem) isa.Word {
	word := t.virtual.GP64()
	t.emit("ADD R%d"+shiftOf(of.Scale)+", R%d, R%d", of.Index, of.Base, word)
	return word
}

// locate returns an operand for an address. One has either an index, which is scaled by
// the size of the access, or a displacement. Otherwise base and index are added up first,
// and that sum serves until one of them changes. size is 0 for an access that takes no index.
func (t *target) locate(at isa.Mem, size int) (string, []reg.Register) {
	base := at.Base
	if at.Index != nil {
		if at.Disp == 0 && int(at.Scale) == size {
			if size == 1 {
				return "(R%d)(R%d)", []reg.Register{at.Base, at.Index}
			}
			return "(R%d)(R%d" + shiftOf(at.Scale) + ")", []reg.Register{at.Base, at.Index}
		}
		start := at.Offset(-at.Disp)
		if t.pointers[start] == nil {
			t.pointers[start] = t.sum(start)
		}
		base = t.pointers[start]
	}
	if at.Disp == 0 {
		return "(R%d)", []reg.Register{base}
	}
	return fmt.Sprint(at.Disp) + "(R%d)", []reg.Register{base}
}

// load emits an instruction that reads size bytes into the registers that format names.
func (t *target) load(mnemonic string, at isa.Mem, size int, format string, to ...reg.Register) {
	place, registers := t.locate(at, size)
	t.emit(mnemonic+" "+place+", "+format, append(registers, to...)...)
}

// store is the reverse of load.
func (t *target) store(mnemonic string, at isa.Mem, size int, format string, from ...reg.Register) {
	place, registers := t.locate(at, size)
	t.emit(mnemonic+" "+format+", "+place, append(from, registers...)...)
}

func (t *target) Load(bytes int, at isa.Mem) isa.Word {
	word := t.virtual.GP64()
	t.load(loads[bytes], at, bytes, "R%d", word)
	return word
}

func (t *target) LoadIndices(at isa.Mem, n int) (words []isa.Word) {
	for ; n >= 2; n, at = n-2, at.Offset(8) {
		a, b := t.virtual.GP64(), t.virtual.GP64()
		t.load("LDPW", at, 0, "(R%d, R%d)", a, b)
		words = append(words, a, b)
	}
	if n > 0 {
		words = append(words, t.Load(4, at))
	}
	return words
}

func (t *target) LoadSign(at isa.Mem) isa.Word {
	sign := t.virtual.GP64()
	t.load("MOVW", at, 4, "R%d", sign)
	t.change("ASR", isa.Number(63), sign)
	return sign
}

func (t *target) Store(bytes int, value isa.Operand, at isa.Mem) {
	if value == isa.Number(0) {
		t.store(stores[bytes], at, bytes, "ZR")
	} else {
		t.store(stores[bytes], at, bytes, "R%d", value.(isa.Word))
	}
}

func (t *target) Increase(amount isa.Word, at isa.Mem) {
	total := t.Load(4, at)
	t.Add(amount, total)
	t.Store(4, total, at)
}

func (t *target) Address(of isa.Mem) isa.Word {
	if of.Index != nil && of.Disp == 0 {
		return t.sum(of)
	}
	base, word := of.Base, t.virtual.GP64()
	if of.Index != nil {
		base = t.sum(of)
	}
	t.emit(fmt.Sprint("ADD $", of.Disp)+", R%d, R%d", base, word)
	return word
}

func (t *target) Element(array isa.Word, bytes int, index isa.Word) isa.Mem {
	return isa.Mem{Base: array, Index: index, Scale: uint8(bytes)}
}

func (t *target) Prefetch(at isa.Mem) { t.load("PRFM", at, 0, "PLDL1KEEP") }
