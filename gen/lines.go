package main

import "github.com/sivf-go/kmeans/gen/isa"

// These are the small parts that kernels share: addresses, and whole lines.

const lineBytes = isa.LineBytes

// at returns the address that a register holds.
func at(pointer isa.Word) isa.Mem { return isa.Mem{Base: pointer} }

// entry returns the address of an element of an array of 32-bit values.
func entry(array, index isa.Word) isa.Mem { return isa.Mem{Base: array, Index: index, Scale: 4} }

func (g generator) zero() isa.Word { return g.Copy(isa.Number(0)) }

// plus returns the sum in a new register.
func (g generator) plus(word isa.Word, amount int) isa.Word {
	return g.Address(at(word).Offset(amount))
}

// loadTerm reads a term and maps any outside [0, dim) to dim, which tables
// keep empty. That makes every term safe to look up.
func (g generator) loadTerm(from isa.Mem, dim isa.Word) isa.Word {
	term := g.Load(4, from)
	g.Limit(dim, term)
	return term
}

func (g generator) newLine() isa.Line {
	line := make(isa.Line, lineBytes/g.VectorBytes())
	for i := range line {
		line[i] = g.NewVector()
	}
	return line
}

func (g generator) clearAll(vectors []isa.Vector) {
	for _, v := range vectors {
		g.Clear(v)
	}
}

// combined returns the result of an operation in a new register.
func (g generator) combined(op isa.Operation, a isa.Vector, b isa.Operand) isa.Vector {
	result := g.NewVector()
	g.Lanes(op, a, b, result)
	return result
}

// addProducts adds a factor times a line of floats to the sums.
func (g generator) addProducts(factor isa.Vector, line isa.Mem, sums isa.Line) {
	for i, floats := range g.ReadLine(line) {
		g.Lanes(isa.AddFloats, sums[i], g.combined(isa.Scale, factor, floats), sums[i])
	}
}

// addLine adds a line of floats to the sums.
func (g generator) addLine(line isa.Mem, sums isa.Line) {
	for i, floats := range g.ReadLine(line) {
		g.Lanes(isa.AddFloats, sums[i], floats, sums[i])
	}
}
