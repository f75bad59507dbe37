package main

import (
	"fmt"

	"github.com/sivf-go/kmeans/gen/isa"
)

// scanner holds the registers that the steps of scan share.
type scanner struct {
	generator
	scores, terms, n, slots, weights isa.Word
}

// scan describes the front-segment loop. A term has a head of four uint32: where
// its list starts, where the front ends, where the list ends, and its dense
// row plus one. The arguments from and to say which two of those bound the segment.
func (g generator) scan() {
	g.Begin("scan", "func(scores *float32, terms *int32, values *float32, n int, heads *uint32, dim, from, to int, "+
		"slots *int32, weights, dense *float32, stride, lo, hi int, scatter bool)")
	s := scanner{g, g.Param("scores"), g.Param("terms"), g.Param("n"), g.Param("slots"), g.Param("weights")}
	values, denseRows := g.Param("values"), s.fetchLists()

	g.Label("term")
	head, denseRow := s.head(at(s.terms))
	value := g.Factor(at(values))
	g.JumpIf(denseRow, isa.Unequal, isa.Number(0), "dense")
	q, last := s.segment(head)
	g.Scatter(s.scores, s.slots, s.weights, value, last, q)
	s.addEntries(value, last, q)
	g.Jump("next")

	g.Label("dense")
	s.addDenseRow(value, denseRows)

	g.Label("next")
	g.Add(isa.Number(4), s.terms)
	g.Add(isa.Number(4), values)
	g.CountDown(1, s.n, "term")
	g.End()
}

// head returns the address of a term's head, and its dense row plus one.
func (s scanner) head(term isa.Mem) (head, denseRow isa.Word) {
	head = s.Address(s.Element(s.Fixed("heads"), headBytes, s.loadTerm(term, s.Fixed("dim"))))
	return head, s.Load(4, at(head).Offset(headDense))
}

func (s scanner) segment(head isa.Word) (q, last isa.Word) {
	return s.Load(4, entry(head, s.Fixed("from"))), s.Load(4, entry(head, s.Fixed("to")))
}

// fetchLists prefetches a row's sparse lists, whose misses would otherwise wait
// for each other. It returns the address of a list of the row's dense rows, the
// last one twice, so that each can prefetch the next.
func (s scanner) fetchLists() isa.Word {
	list := s.Local(8 * (scanTerms + 1))
	h, end := s.zero(), s.Address(list)
	s.Label("fetch")
	head, row := s.head(entry(s.terms, h))
	s.JumpIf(row, isa.Equal, isa.Number(0), "fetchSparse")
	s.Add(isa.Number(-1), row)
	s.Multiply(s.Fixed("stride"), row)
	address := s.Address(entry(s.Fixed("dense"), row))
	s.Store(8, address, at(end))
	s.Add(isa.Number(8), end)
	s.Store(8, address, at(end))
	s.Jump("fetched")

	s.Label("fetchSparse")
	q, last := s.segment(head)
	s.Label("fetchLines")
	for _, array := range []isa.Word{s.slots, s.weights} {
		s.Prefetch(entry(array, q))
		s.Prefetch(entry(array, q).Offset(lineBytes))
	}
	s.Add(isa.Number(2*lineEntries), q)
	s.JumpIf(q, isa.Below, last, "fetchLines")

	s.Label("fetched")
	s.Add(isa.Number(1), h)
	s.JumpIf(h, isa.Below, s.n, "fetch")
	return s.Address(list)
}

// addEntries adds value times a list's entries, from q to last, one by one.
func (s scanner) addEntries(value isa.Vector, last, q isa.Word) {
	// A list has each slot once, so a run's loads can all precede its stores.
	for _, run := range []int{4, 1} {
		loop, test := fmt.Sprint("sparse", run), fmt.Sprint("sparse", run, "test")
		s.Jump(test)
		s.Label(loop)
		slots, sums := s.LoadIndices(entry(s.slots, q), run), make([]isa.Vector, run)
		for i, weight := range s.ReadFloats(entry(s.weights, q), run) {
			sums[i] = s.NewVector()
			s.First(isa.MultiplyFloats, value, weight, sums[i])
			s.First(isa.AddFloats, sums[i], s.ReadFloats(entry(s.scores, slots[i]), 1)[0], sums[i])
		}
		for i, sum := range sums {
			s.StoreFirst(sum, entry(s.scores, slots[i]))
		}
		s.Add(isa.Number(run), q)
		s.Label(test)
		s.JumpIf(s.plus(q, run), isa.AtMost, last, loop)
	}
}

// addDenseRow takes the first row off the list, and adds value times its slots from lo to hi.
func (s scanner) addDenseRow(value isa.Vector, list isa.Word) {
	row, following := s.Load(8, at(list)), s.Load(8, at(list).Offset(8))
	s.Add(isa.Number(8), list)
	slot, hi := s.Param("lo"), s.Fixed("hi")
	s.Label("line")
	s.Prefetch(entry(following, slot))
	sums := s.LoadLine(entry(s.scores, slot))
	s.addProducts(value, entry(row, slot), sums)
	s.StoreLine(sums, entry(s.scores, slot))
	s.Add(isa.Number(lineEntries), slot)
	s.JumpIf(slot, isa.Below, hi, "line")
}

// best describes the search of the scores: one pass for the largest, and one for the
// first place that holds it. n is a positive multiple of 16.
func (g generator) best() {
	g.Begin("best", "func(scores *float32, n int) int")
	scores, n, i := g.Param("scores"), g.Param("n"), g.zero()
	largest := g.LoadLine(at(scores))
	g.Label("largest")
	for part, floats := range g.ReadLine(entry(scores, i)) {
		g.Lanes(isa.MaxFloats, largest[part], floats, largest[part])
	}
	g.Add(isa.Number(lineEntries), i)
	g.JumpIf(i, isa.Below, n, "largest")
	g.End(g.firstEqual(scores, n, g.Largest(isa.MaxFloats, largest...)))
}

// firstEqual returns the first place among n scores that holds top.
func (g generator) firstEqual(scores, n isa.Word, top isa.Vector) isa.Word {
	i := g.zero()
	g.Label("find")
	lane := g.EqualLanes(g.LoadLine(entry(scores, i)), top)
	g.JumpIf(lane, isa.Unequal, isa.Number(0), "found")
	g.Add(isa.Number(lineEntries), i)
	g.JumpIf(i, isa.Below, n, "find")
	g.Comment("Only a NaN gets here, and any place will do for it.")
	g.Set(isa.Number(0), i)
	g.Label("found")
	g.FirstLane(lane)
	g.Add(lane, i)
	return i
}
