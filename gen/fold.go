package main

import "github.com/sivf-go/kmeans/gen/isa"

// everyByte returns a lane with one value in each of its bytes.
func everyByte(value uint32) isa.Number { return isa.Number(int32(value * 0x01010101)) }

// fold describes the classing of text, a line of bytes at a time. With their top bits cleared,
// the bytes of a lane can be added to without a carry, and each sum's top bit is a comparison.
func (g generator) fold() {
	g.Begin("fold", "func(folded *uint8, marks *uint64, text *uint8, n int)")
	folded, marks, text, n := g.Param("folded"), g.Param("marks"), g.Param("text"), g.Param("n")
	low, top, lowerCase := g.Constant(everyByte(0x7f)), g.Constant(everyByte(0x80)), g.Constant(everyByte(0x20))
	letters, digits, underscore := g.byteRange('a', 'z'), g.byteRange('0', '9'), g.byteRange('_', '_')

	g.Label("line")
	bytes := g.LoadLine(at(text))
	g.StoreSigns(bytes, at(marks).Offset(marksForeign))
	var inWord isa.Line
	for _, v := range bytes {
		ascii := g.combined(isa.And, v, low)
		isLetter := letters(g.combined(isa.Or, ascii, lowerCase))
		word := g.combined(isa.Or, digits(ascii), underscore(ascii))
		g.Lanes(isa.Or, word, isLetter, word)
		g.Lanes(isa.Or, word, v, word)
		inWord = append(inWord, word)

		g.Lanes(isa.AndNot, v, isLetter, isLetter)
		g.Lanes(isa.And, isLetter, top, isLetter)
		g.ShiftRight(2, isLetter)
		g.Lanes(isa.Or, v, isLetter, v)
	}
	g.StoreLine(bytes, at(folded))
	g.StoreSigns(inWord, at(marks))
	g.Add(isa.Number(lineBytes), text)
	g.Add(isa.Number(lineBytes), folded)
	g.Add(isa.Number(marksBytes), marks)
	g.CountDown(1, n, "line")
	g.End()
}

// byteRange returns a test of bytes below 128, which sets the top bit of those from first to last.
func (g generator) byteRange(first, last uint32) func(bytes isa.Vector) isa.Vector {
	fromFirst, pastLast := g.Constant(everyByte(0x80-first)), g.Constant(everyByte(0x7f-last))
	return func(bytes isa.Vector) isa.Vector {
		within := g.combined(isa.Add, bytes, pastLast)
		g.Lanes(isa.AndNot, within, g.combined(isa.Add, bytes, fromFirst), within)
		return within
	}
}
