package neon

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/reg"
)

// form is a vector instruction. One that Go's assembler knows has no opcode, and is in
// Go's syntax. The others are in the usual syntax, and are written as a WORD with that
// as its comment. A test holds every such WORD against LLVM's assembler.
type form struct {
	format string
	opcode uint32 // with all registers 0
}

// known returns an instruction of Go's assembler with three registers of one arrangement.
func known(mnemonic, lanes string) form {
	return form{format: fmt.Sprintf("%s V%%d.%[2]s, V%%d.%[2]s, V%%d.%[2]s", mnemonic, lanes)}
}

var (
	fadd     = form{"fadd v%d.4s, v%d.4s, v%d.4s", 0x4e20d400}
	fmul     = form{"fmul v%d.4s, v%d.4s, v%d.4s", 0x6e20dc00}
	fmulLane = form{"fmul v%d.4s, v%d.4s, v%d.s[0]", 0x4f809000}
	fdiv     = form{"fdiv v%d.4s, v%d.4s, v%d.4s", 0x6e20fc00}
	fsqrt    = form{"fsqrt v%d.4s, v%d.4s", 0x6ea1f800}
	fmax     = form{"fmax v%d.4s, v%d.4s, v%d.4s", 0x4e20f400}
	fmaxv    = form{"fmaxv s%d, v%d.4s", 0x6e30f800}
	fcmeq    = form{"fcmeq v%d.4s, v%d.4s, v%d.4s", 0x4e20e400}
	fcvtzs   = form{"fcvtzs v%d.4s, v%d.4s", 0x4ea1b800}
	fcvtps   = form{"fcvtps v%d.4s, v%d.4s", 0x4ea1a800}
	scvtf    = form{"scvtf v%d.4s, v%d.4s", 0x4e21d800}

	bic   = form{"bic v%d.16b, v%d.16b, v%d.16b", 0x4e601c00}
	mul   = form{"mul v%d.4s, v%d.4s, v%d.4s", 0x4ea09c00}
	cmgt  = form{"cmgt v%d.4s, v%d.4s, v%d.4s", 0x4ea03400}
	cmlt  = form{"cmlt v%d.16b, v%d.16b, #0", 0x4e20a800}
	umaxv = form{"umaxv s%d, v%d.4s", 0x6eb0a800}
	uminv = form{"uminv h%d, v%d.8h", 0x6e71a800}
	shrn  = form{"shrn v%d.8b, v%d.8h, #4", 0x0f0c8400}
	movi  = form{"movi v%d.2d, #0", 0x6f00e400}

	uqadd = form{"uqadd v%d.8h, v%d.8h, v%d.8h", 0x6e600c00}
	// These come in twos: for the low eight bytes of the sources, and for the high.
	umull = [2]form{{"umull v%d.8h, v%d.8b, v%d.8b", 0x2e20c000}, {"umull2 v%d.8h, v%d.16b, v%d.16b", 0x6e20c000}}
	umlal = [2]form{{"umlal v%d.8h, v%d.8b, v%d.8b", 0x2e208000}, {"umlal2 v%d.8h, v%d.16b, v%d.16b", 0x6e208000}}
)

// encode puts the numbers of the destination and the sources in their fields.
func encode(opcode uint32, registers []int) uint32 {
	for i, number := range registers {
		opcode |= uint32(number) << [...]int{0, 5, 16}[i]
	}
	return opcode
}

// do appends a vector instruction. The registers are in the usual order, with the
// destination first, which is the reverse of Go's.
func (t *target) do(f form, registers ...reg.Register) {
	if f.opcode == 0 {
		slices.Reverse(registers)
	}
	t.body = append(t.body, instruction{format: f.format, opcode: f.opcode, registers: registers})
}
