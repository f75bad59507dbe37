package cluster

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// adder is one worker's scratch for summing changes by term.
type adder struct {
	worker  int
	amounts []int64 // of each term; term 0 counts rows
	touched []int32 // the terms that have an amount; may repeat
	marks   []uint8 // of each term; 1 for those, while collect runs

	// What collect found: the terms that change, with their new totals. Those
	// that the centroid has come first, and have places in it.
	change csr.Change
	totals []int64
	places []int32

	fetched int32 // keeps the compiler from dropping the reads of fetch
	outbox  [][]delta
	_       machine.Padding
}

func (a *adder) add(term int32, amount int64) {
	if a.amounts[term] == 0 {
		a.touched = append(a.touched, term)
	}
	a.amounts[term] += amount
}

// rowOf returns the row of a move, which is complemented if it leaves.
func rowOf(move int32) int { return int(move ^ move>>31) }

// fetch reads from the first cache lines of the moves' rows, which lie far
// apart. In a loop that does nothing else, the misses overlap.
func (a *adder) fetch(d *Data, moves []int32) {
	terms, values := d.Rows.Indices, bitsOf(d.Rows.Values)
	for _, move := range moves {
		first, last := d.Rows.Offsets[rowOf(move)], d.Rows.Offsets[rowOf(move)+1]-1
		second, third := min(first+16, last), min(first+32, last)
		a.fetched ^= terms[first] ^ terms[second] ^ terms[third] ^ terms[last] ^ values[first] ^ values[second] ^ values[third] ^ values[last]
	}
}

// addRow does not branch on whether a term is new, which would mispredict.
func (a *adder) addRow(d *Data, i int, scale float64) {
	terms, values := d.Rows.Row(i)
	n, amounts := len(a.touched), a.amounts
	touched := slices.Grow(a.touched, len(terms))[:n+len(terms)]
	for h, term := range terms {
		old := amounts[term]
		touched[n] = term
		n += int(uint64(^(old | -old)) >> 63)
		amounts[term] = old + int64(float64(values[h])*scale)
	}
	a.touched = touched[:n]
}

// collect adds the amounts to the totals of a sum of the given norm, and clears
// them. It updates the sum's squares, and returns the amounts' dot product with
// the centroid.
func (a *adder) collect(centroid layout.Vector, s *sum, norm float64) (gain int64) {
	a.findPlaces(centroid.Terms)
	room := len(a.touched) + 1
	terms, before, totals := machine.Reuse(a.change.Terms, room), machine.Reuse(a.change.Before, room), machine.Reuse(a.totals, room)
	for _, h := range a.places {
		gain += int64(float64(centroid.Values[h]) * float64(a.amounts[centroid.Terms[h]]))
	}
	if norm == 0 { // The centroid did not come from a sum.
		a.places = a.places[:0]
	}
	for j, h := range a.places {
		term, old := centroid.Terms[h], whole(centroid.Values[h], norm)+s.residue(h)
		terms[j] = term
		before[j] = centroid.Values[h]
		totals[j] = old + a.amounts[term]
		a.amounts[term] = 0
		s.squares.remove(old)
	}
	n := len(a.places)
	take := func(term int32) { // without a branch, which would mispredict
		total := a.amounts[term]
		terms[n] = term
		totals[n] = total
		a.amounts[term] = 0
		n += int(uint64(total|-total) >> 63)
	}
	if len(a.touched) > len(a.amounts)/4 {
		// Terms in ascending order make every later pass over the centroid a sweep.
		for term := range int32(len(a.amounts)) {
			take(term)
		}
	} else {
		for _, term := range a.touched {
			take(term)
		}
	}
	clear(before[len(a.places):n])
	a.change.Terms = terms[:n]
	a.change.Before = before[:n]
	a.totals = totals[:n]
	s.squares.add(a.totals)
	return gain
}

// findPlaces sets places to where the touched terms are in a list, ascending.
func (a *adder) findPlaces(terms []int32) {
	a.places = a.places[:0]
	if len(terms) == 0 {
		return
	}
	marks, places, n := a.marks, machine.Reuse(a.places, len(a.touched)+1), 0
	for _, term := range a.touched {
		marks[term] = 1
	}
	for h, term := range terms {
		places[n] = int32(h)
		n += int(marks[term])
	}
	for _, term := range a.touched {
		marks[term] = 0
	}
	a.places = places[:n]
}
