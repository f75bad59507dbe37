package main

import (
	"math"

	"github.com/sivf-go/kmeans/gen/isa"
)

// leadersAhead is how many terms the prefetch of table lines runs in front.
const leadersAhead = 40

// proposer holds the registers that the steps of propose share.
type proposer struct {
	rows
	lines, numbers, amounts    isa.Word
	count                      isa.Word // of the products listed
	mask, magnitude, one, full isa.Vector
}

// propose describes the making of shortlists. Lines of leaders are multiplied and
// sifted as vectors. Adding up by vector number is scalar, because a scatter
// costs more than 16 additions to memory.
func (g generator) propose() {
	g.Begin("propose", "func(out *int32, spans *int64, n int, terms *int32, values *float32, last int, "+
		"lines *uint32, dim, negative int, mask uint32, totals, numbers, amounts *uint32)")
	out := g.Param("out")
	p := proposer{
		rows: g.rows(), lines: g.Param("lines"), numbers: g.Param("numbers"), amounts: g.Param("amounts"), count: g.zero(),
		mask: g.Splat(g.Fixed("mask")), magnitude: g.Constant(math.MaxInt32),
		one: g.Constant(floatBits(1)), full: g.Constant(floatBits(math.MaxInt16)),
	}
	g.Label("row")
	g.Set(isa.Number(0), p.count)
	p.listProducts(p.findFloor())
	p.makeKeys()
	g.Label("keyed")
	p.selectKeys(out)
	p.next(out, shortlistBytes)
}

// lineOf returns the table's line for entry h.
func (p proposer) lineOf(h isa.Word) isa.Mem {
	line, sign := p.loadTerm(entry(p.terms, h), p.Fixed("dim")), p.LoadSign(entry(p.values, h))
	p.And(p.Fixed("negative"), sign)
	p.Add(sign, line)
	return p.Element(p.lines, lineBytes, line)
}

// weight returns entry h's 15-bit weight in every lane.
func (p proposer) weight(h isa.Word) isa.Vector {
	w := p.Broadcast(entry(p.values, h))
	p.Lanes(isa.And, w, p.magnitude, w)
	p.Lanes(isa.Min, w, p.one, w)
	p.Lanes(isa.MultiplyFloats, w, p.full, w)
	p.Convert(isa.Truncate, w)
	return w
}

// products returns the values of some leaders, times a weight.
func (p proposer) products(leaders isa.Operand, weight isa.Vector) isa.Vector {
	v := p.combined(isa.AndNot, p.mask, leaders)
	p.ShiftRight(16, v)
	p.Lanes(isa.Multiply, v, weight, v)
	return v
}

// findFloor returns the floor for a row's products in every lane.
func (p proposer) findFloor() isa.Vector {
	largest := p.NewVector()
	p.Clear(largest)
	h, left := p.span()
	p.JumpIf(left, isa.Equal, isa.Number(0), "keyed")
	p.Label("largest")
	ahead := p.plus(h, leadersAhead)
	p.Limit(p.Fixed("last"), ahead)
	p.Prefetch(p.lineOf(ahead))
	// A line descends, so only its first leader matters.
	p.Lanes(isa.Max, largest, p.products(p.Broadcast(p.lineOf(h)), p.weight(h)), largest)
	p.Add(isa.Number(1), h)
	p.CountDown(1, left, "largest")
	p.ShiftRight(floorShift, largest)
	return largest
}

// listProducts stores whole lines, and counts only the products above the floor.
// Those come first in a line, so the next line overwrites the others.
func (p proposer) listProducts(floor isa.Vector) {
	p.Label("list")
	p.Set(isa.Number(0), p.count)
	h, left := p.span()
	p.Label("term")
	weight := p.weight(h)
	var numbers, products isa.Line
	for _, leaders := range p.ReadLine(p.lineOf(h)) {
		numbers, products = append(numbers, p.combined(isa.And, p.mask, leaders)), append(products, p.products(leaders, weight))
	}
	p.StoreLine(numbers, entry(p.numbers, p.count))
	p.StoreLine(products, entry(p.amounts, p.count))
	p.Add(p.CountAbove(products, floor), p.count)
	p.JumpIf(p.count, isa.AtMost, isa.Number(tallied), "fits")
	p.Lanes(isa.Add, floor, floor, floor)
	p.Lanes(isa.Add, floor, p.Constant(1), floor)
	p.Jump("list")
	p.Label("fits")
	p.Add(isa.Number(1), h)
	p.CountDown(1, left, "term")
}

// makeKeys adds up the products by vector, and replaces each by its key: the vector's
// total above its number. A repeat of a vector finds the total cleared.
func (p proposer) makeKeys() {
	p.JumpIf(p.count, isa.Equal, isa.Number(0), "keyed")
	totals := p.Fixed("totals")
	each := func(label string, body func(amount, total isa.Mem, number isa.Word)) {
		j := p.zero()
		p.Label(label)
		number := p.Load(4, entry(p.numbers, j))
		body(entry(p.amounts, j), entry(totals, number), number)
		p.Add(isa.Number(1), j)
		p.JumpIf(j, isa.Below, p.count, label)
	}
	each("add", func(amount, total isa.Mem, _ isa.Word) { p.Increase(p.Load(4, amount), total) })
	high := p.Copy(isa.Number(-1))
	p.Subtract(p.Fixed("mask"), high)
	each("key", func(amount, total isa.Mem, number isa.Word) {
		key := p.Load(4, total)
		p.Store(4, isa.Number(0), total)
		p.And(high, key)
		p.Or(number, key)
		p.Store(4, key, amount)
	})
}

// selectKeys writes the shortlist. Subtracting the last key found wraps the
// keys below it round to the top, so each pass is a plain unsigned maximum.
func (p proposer) selectKeys(out isa.Word) {
	best, found := p.newLine(), p.NewVector()
	p.clearAll(best)
	p.StoreLine(best, entry(p.amounts, p.count))
	p.Clear(found)
	limit, place := p.Splat(p.Copy(isa.Number(-1))), p.zero()
	one, unit := p.Constant(1), p.Constant(floatBits(0x1p-30))
	p.Label("place")
	p.clearAll(best)
	j := p.zero()
	p.Label("keys")
	for i, keys := range p.LoadLine(entry(p.amounts, j)) {
		p.Lanes(isa.Max, best[i], p.combined(isa.Subtract, keys, found), best[i])
	}
	p.Add(isa.Number(lineEntries), j)
	p.JumpIf(j, isa.AtMost, p.count, "keys")
	p.Lanes(isa.Add, found, p.Largest(isa.Max, best...), found)
	p.Comment("Once the keys have run out, the rest stay zero.")
	p.Lanes(isa.Min, limit, found, limit)
	p.Lanes(isa.Min, limit, found, found)

	p.Comment("A key with no total gives the vector -1.")
	number, total := p.combined(isa.And, p.mask, found), p.combined(isa.AndNot, p.mask, found)
	p.Lanes(isa.Or, number, p.combined(isa.Subtract, p.combined(isa.Min, total, one), one), number)
	p.StoreFirst(number, entry(out, place))
	p.ShiftRight(1, total)
	p.Convert(isa.ToFloat, total)
	p.StoreFirst(p.combined(isa.MultiplyFloats, total, unit), entry(out, place).Offset(shortlistEstimates))
	p.Add(isa.Number(1), place)
	p.JumpIf(place, isa.Below, isa.Number(listed), "place")
}
