package csr

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// Sketcher finds the entries of largest magnitude in vectors, reusing its memory.
type Sketcher struct{ border []uint64 }

// Sketch fills a vector with the strongest entries of another, which is no shorter. They keep
// their order, and which ones they are does not depend on that.
func (s *Sketcher) Sketch(into, from layout.Vector) {
	if len(into.Terms) == 0 {
		return
	}
	least, n := s.weakestOf(from, len(into.Terms)), 0
	for h, term := range from.Terms {
		if strengthOf(term, from.Values[h]) >= least && n < len(into.Terms) {
			into.Terms[n], into.Values[n] = term, from.Values[h]
			n++
		}
	}
}

// strengthOf orders entries by their magnitudes, and then by their terms.
func strengthOf(term int32, value float32) uint64 {
	return uint64(math.Float32bits(value)<<1)<<32 | uint64(term)
}

// weakestOf returns the strength of the n'th strongest entry. It counts the entries by
// their top bits, and sorts only those of the class that has it.
func (s *Sketcher) weakestOf(v layout.Vector, n int) uint64 {
	const classShift = 54
	var counts [1 << (64 - classShift)]int32
	for _, value := range v.Values {
		counts[strengthOf(0, value)>>classShift]++
	}
	class := len(counts) - 1
	for ; int(counts[class]) < n; class-- {
		n -= int(counts[class])
	}
	s.border = s.border[:0]
	for h, value := range v.Values {
		if strength := strengthOf(v.Terms[h], value); strength>>classShift == uint64(class) {
			s.border = append(s.border, strength)
		}
	}
	slices.Sort(s.border)
	return s.border[len(s.border)-n]
}

// Strongest returns a copy of a checked matrix that has only each row's n entries of largest magnitude.
func (m *Matrix) Strongest(n, threads int) *Matrix {
	short := &Matrix{Cols: m.Cols, Offsets: make([]int64, m.Rows()+1)}
	for i := range m.Rows() {
		short.Offsets[i+1] = short.Offsets[i] + min(int64(n), m.Offsets[i+1]-m.Offsets[i])
	}
	short.Indices = machine.Aligned[int32](int(short.Offsets[m.Rows()]))
	short.Values = machine.Aligned[float32](len(short.Indices))
	machine.For(threads, m.Rows(), 256, func(_, lo, hi int) {
		var sketcher Sketcher
		for i := lo; i < hi; i++ {
			sketcher.Sketch(short.Vector(i), m.Vector(i))
		}
	})
	return short
}
