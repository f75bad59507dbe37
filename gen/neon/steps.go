package neon

import (
	"slices"

	"github.com/sivf-go/kmeans/gen/isa"
)

// laneNumbers returns the 32-bit integers 0 to 15.
func (t *target) laneNumbers() (line isa.Line) {
	t.inPrologue(func() {
		table := t.virtual.GP64()
		t.emit("MOVD $laneNumbers<>(SB), R%d", table)
		line = t.LoadLine(isa.Mem{Base: table})
	})
	return line
}

// against applies an instruction to each of some vectors and one other.
func (t *target) against(f form, vectors []isa.Vector, other isa.Vector) (results []isa.Vector) {
	for _, v := range vectors {
		results = append(results, t.result(f, v, other))
	}
	return results
}

// lowHalves narrows lanes of 32 bits to 16, and so halves the number of vectors.
func (t *target) lowHalves(vectors []isa.Vector) []isa.Vector {
	return t.pairwise(known("VUZP1", "H8"), vectors)
}

// EqualLanes has four bits for each lane, since NEON has no instruction that gathers one.
func (t *target) EqualLanes(line isa.Line, want isa.Vector) isa.Word {
	bytes, mask := t.fold(known("VUZP1", "B16"), t.lowHalves(t.against(fcmeq, line, want))), t.virtual.GP64()
	t.do(shrn, bytes, bytes)
	t.emit("FMOVD F%d, R%d", bytes, mask)
	return mask
}

func (t *target) FirstLane(mask isa.Word) {
	t.emit("ORR $(1<<60), R%d", mask)
	t.change("RBIT", mask, mask)
	t.change("CLZ", mask, mask)
	t.change("LSR", isa.Number(2), mask)
}

func (t *target) SetLane(lane isa.Word, value isa.Vector, line isa.Line) {
	for i, is := range t.against(known("VCMEQ", "S4"), t.laneNumbers(), t.Splat(lane)) {
		t.do(known("VBIT", "B16"), line[i], value, is)
	}
}

// CountAbove adds up the comparisons, of which each true one is -1.
func (t *target) CountAbove(line isa.Line, floor isa.Vector) isa.Word {
	sum, count := t.fold(known("VADD", "S4"), t.against(cmgt, line, floor)), t.virtual.GP64()
	t.emit("VADDV V%d.S4, V%d", sum, sum)
	t.emit("FMOVS F%d, R%d", sum, count)
	t.change("NEGW", count, count)
	return count
}

// LoadEntries reads eight entries and then clears those past the row, since NEON has no
// masked load. At the very end of the arrays it reads a copy on the stack instead.
func (t *target) LoadEntries(terms, values, h, n isa.Word) (someTerms, someValues []isa.Vector) {
	const lanes = 8
	sources := [2]isa.Word{t.sum(isa.Mem{Base: terms, Index: h, Scale: 4}), t.sum(isa.Mem{Base: values, Index: h, Scale: 4})}
	t.JumpIf(t.Address(isa.Mem{Base: h, Disp: lanes}), isa.AtMost, t.Fixed("entries"), "readable")
	copies, j := [2]isa.Mem{t.Local(4 * lanes), t.Local(4 * lanes)}, t.Copy(isa.Number(0))
	t.Label("copy")
	t.JumpIf(j, isa.AtLeast, n, "copied")
	for i, source := range sources {
		t.Store(4, t.Load(4, isa.Mem{Base: source, Index: j, Scale: 4}), copies[i].Idx(j, 4))
	}
	t.Add(isa.Number(1), j)
	t.Jump("copy")
	t.Label("copied")
	for i, source := range sources {
		t.Set(copies[i].Base, source)
	}

	t.Label("readable")
	someTerms, someValues = t.loadPair("FLDPQ", isa.Mem{Base: sources[0]}), t.loadPair("FLDPQ", isa.Mem{Base: sources[1]})
	left := t.Splat(n)
	for i, numbers := range t.laneNumbers()[:2] {
		inRow := t.result(cmgt, left, numbers)
		t.Lanes(isa.And, someTerms[i], inRow, someTerms[i])
		t.Lanes(isa.And, someValues[i], inRow, someValues[i])
	}
	return someTerms, someValues
}

func (t *target) StoreNarrow(bytes int, vectors []isa.Vector, at isa.Mem) {
	narrow := t.lowHalves(vectors)[0]
	if bytes == 2 {
		t.store("FMOVQ", at, 0, "F%d", narrow)
	} else {
		t.store("FMOVD", at, 0, "F%d", t.result(known("VUZP1", "B16"), narrow, narrow))
	}
}

// AddPair keeps the sums in the blocks' order. Two products fit 16 bits, so only
// their sum needs a saturating addition. That stops at 65,535, and Sift cuts it further.
func (t *target) AddPair(lines [2]isa.Mem, weights isa.Mem, sums []isa.Vector) {
	both, first, second := t.NewVector(), t.NewVector(), t.NewVector()
	t.load("FMOVS", weights, 0, "F%d", both) // A batch has spare room for the two bytes too many.
	t.emit("VDUP V%d.B[0], V%d.B16", both, first)
	t.emit("VDUP V%d.B[1], V%d.B16", both, second)
	a, b := t.LoadLine(lines[0]), t.LoadLine(lines[1])
	for i, sum := range sums {
		products := t.result(umull[i%2], a[i/2], first)
		t.do(umlal[i%2], products, b[i/2], second)
		t.do(uqadd, sum, sum, products)
	}
}

// StoreSigns gives each sign the value of its bit in a byte of the mask, and adds up neighbours three times.
func (t *target) StoreSigns(line isa.Line, at isa.Mem) {
	signs := make(isa.Line, len(line))
	for i, v := range line {
		signs[i] = t.NewVector()
		t.do(cmlt, signs[i], v)
		t.Lanes(isa.And, signs[i], t.constant(0x8040201008040201), signs[i])
	}
	addPairs := known("VADDP", "B16")
	nibbles := t.fold(addPairs, signs)
	t.store("FMOVD", at, 0, "F%d", t.result(addPairs, nibbles, nibbles))
}

func (t *target) Sift(sums []isa.Vector, limit, mask, margin isa.Mem) {
	limits, differences := t.replicate(limit, "H8"), slices.Clone(sums)
	for i, sum := range t.against(known("VUMIN", "H8"), sums, t.constant(0x7fff7fff7fff7fff)) {
		differences[i] = t.result(known("VSUB", "H8"), limits, sum)
	}
	t.StoreSigns(t.pairwise(known("VUZP2", "B16"), differences), mask)
	least := t.fold(known("VUMIN", "H8"), differences)
	t.do(uminv, least, least)
	t.store("VST1", margin, 0, "V%d.H[0]", least)
}

// Scatter does nothing, since NEON has no scatter.
func (*target) Scatter(_, _, _ isa.Word, _ isa.Vector, _, _ isa.Word) {}
