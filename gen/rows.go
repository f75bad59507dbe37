package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These are the parts that kernels over a list of spans share. Their loop
// begins at the label "row".

const (
	spanBytes = 16
	// rowsAhead is how far the prefetch runs in front: rows lie anywhere in memory.
	rowsAhead = 8
	// rowLines is how much of a row is prefetched then.
	rowLines = 5
	// linesAhead is how far it runs in front within a longer row.
	linesAhead = 12
)

// fetchRow prefetches the first lines of the row whose span is at the address.
// A shorter row has its last line fetched again, which costs less than a branch.
func fetchRow(span Mem, terms, values reg.Register) {
	at, last := GP64(), GP64()
	MOVQ(span, at)
	MOVQ(span.Offset(8), last)
	DECQ(last)
	for line := range rowLines {
		if line > 0 {
			ADDQ(U8(lineBytes/4), at)
			CMPQ(at, last)
			CMOVQGT(last, at)
		}
		PREFETCHT0(Mem{Base: terms, Index: at, Scale: 4})
		PREFETCHT0(Mem{Base: values, Index: at, Scale: 4})
	}
}

// fetchFirstRows prefetches the rows that fetchRowAhead will not reach.
func fetchFirstRows(spans, n, terms, values reg.Register) {
	for row := 1; row < rowsAhead; row++ {
		CMPQ(n, U8(row))
		JBE(LabelRef("row"))
		fetchRow(Mem{Base: spans, Disp: row * spanBytes}, terms, values)
	}
}

func fetchRowAhead(spans, n, terms, values reg.Register) {
	CMPQ(n, U8(rowsAhead))
	JBE(LabelRef("fetched"))
	fetchRow(Mem{Base: spans, Disp: rowsAhead * spanBytes}, terms, values)
	Label("fetched")
}

// spanOf returns a row's first entry and its length, and jumps to ifEmpty if that is 0.
func spanOf(spans reg.Register, ifEmpty string) (start, length reg.GPVirtual) {
	start, length = GP64(), GP64()
	MOVQ(Mem{Base: spans}, start)
	MOVQ(Mem{Base: spans, Disp: 8}, length)
	SUBQ(start, length)
	JZ(LabelRef(ifEmpty))
	return start, length
}

// eachTerm emits body for each entry h of a row, in order. A long row goes a
// cache line at a time, and with each it prefetches a line further on: in this row
// or, near its end, in the next.
func eachTerm(spans, n, terms, values reg.Register, body func(h reg.Register)) {
	const perLine, ahead = lineBytes / 4, linesAhead * lineBytes / 4
	h, last := GP64(), GP64()
	MOVQ(Mem{Base: spans}, h)
	MOVQ(Mem{Base: spans, Disp: 8}, last)
	beyond := GP64()
	LEAQ(Mem{Base: h, Disp: rowLines * perLine}, beyond)
	CMPQ(beyond, last)
	JAE(LabelRef("rest"))
	Label("line")
	LEAQ(Mem{Base: h, Disp: ahead}, beyond)
	CMPQ(beyond, last)
	JB(LabelRef("fetchLine"))
	CMPQ(n, U8(1))
	JE(LabelRef("fetchLine"))
	SUBQ(last, beyond)
	ADDQ(Mem{Base: spans, Disp: spanBytes}, beyond)
	Label("fetchLine")
	PREFETCHT0(Mem{Base: terms, Index: beyond, Scale: 4})
	PREFETCHT0(Mem{Base: values, Index: beyond, Scale: 4})
	for range perLine {
		body(h)
		INCQ(h)
	}
	LEAQ(Mem{Base: h, Disp: perLine}, beyond)
	CMPQ(beyond, last)
	JBE(LabelRef("line"))

	Label("rest")
	CMPQ(h, last)
	JAE(LabelRef("summed"))
	Label("term")
	body(h)
	INCQ(h)
	CMPQ(h, last)
	JB(LabelRef("term"))
	Label("summed")
}

// nextRow ends the loop over rows, and the kernel.
func nextRow(out reg.Register, resultBytes int, spans, n reg.Register) {
	ADDQ(U8(resultBytes), out)
	ADDQ(U8(spanBytes), spans)
	DECQ(n)
	JNZ(LabelRef("row"))
	end()
}
