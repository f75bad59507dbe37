// Package csr holds the sparse matrix that the other packages pass around, and
// prepares its rows for the kernels.
package csr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// Matrix is in compressed sparse row form: row i is Indices and Values from
// Offsets[i] to Offsets[i+1].
type Matrix struct {
	Cols    int
	Offsets []int64
	Indices []int32
	Values  []float32
}

// Rows returns the number of rows.
func (m *Matrix) Rows() int { return max(len(m.Offsets)-1, 0) }

// Row returns row i, in the matrix's own memory.
func (m *Matrix) Row(i int) ([]int32, []float32) {
	lo, hi := m.Offsets[i], m.Offsets[i+1]
	return m.Indices[lo:hi:hi], m.Values[lo:hi:hi]
}

// Append adds a row.
func (m *Matrix) Append(indices []int32, values []float32) {
	if len(m.Offsets) == 0 {
		m.Offsets = []int64{0}
	}
	m.Indices = append(m.Indices, indices...)
	m.Values = append(m.Values, values...)
	m.Offsets = append(m.Offsets, int64(len(m.Indices)))
}

// Clone returns a copy of a matrix that passes CheckShape.
func (m *Matrix) Clone() *Matrix {
	clone := &Matrix{Cols: m.Cols, Offsets: slices.Clone(m.Offsets)}
	var first, end int64
	if m.Rows() > 0 {
		first, end = m.Offsets[0], m.Offsets[m.Rows()]
	}
	clone.Indices = append(machine.Uncleared[int32](int(end - first))[:0], m.Indices[first:end]...)
	clone.Values = append(machine.Uncleared[float32](int(end - first))[:0], m.Values[first:end]...)
	for i := range clone.Offsets {
		clone.Offsets[i] -= first
	}
	return clone
}

// Shorten cuts each row to the given length, and closes the gaps.
func (m *Matrix) Shorten(lengths []int32) {
	at := int64(0)
	for i, length := range lengths {
		if from := m.Offsets[i]; from != at {
			copy(m.Indices[at:], m.Indices[from:][:length])
			copy(m.Values[at:], m.Values[from:][:length])
		}
		m.Offsets[i] = at
		at += int64(length)
	}
	if len(lengths) > 0 {
		m.Offsets[len(lengths)] = at
	}
	m.Indices, m.Values = m.Indices[:at], m.Values[:at]
}

// Check reports the first thing that makes the matrix unfit for use.
func (m *Matrix) Check() error { return m.CheckOn(1) }

// CheckOn is Check on several threads.
func (m *Matrix) CheckOn(threads int) error {
	if err := m.CheckShape(); err != nil {
		return err
	}
	if threads <= 1 {
		return m.CheckRows(0, m.Rows())
	}
	faults := make([]error, threads)
	machine.Each(threads, func(w int) { faults[w] = m.CheckRows(machine.Share(m.Rows(), w, threads)) })
	return cmp.Or(faults...)
}

// CheckShape is the part of Check that reads no entry. A matrix that passes can be asked for any Row.
func (m *Matrix) CheckShape() error {
	switch {
	case m.Cols < 0 || m.Cols >= math.MaxInt32 || m.Rows() >= math.MaxInt32:
		return fmt.Errorf("a matrix of %d rows and %d columns: each must be below 2^31-1", m.Rows(), m.Cols)
	case len(m.Indices) != len(m.Values):
		return fmt.Errorf("%d column indices but %d values", len(m.Indices), len(m.Values))
	case len(m.Offsets) == 0 && len(m.Values) > 0:
		return errors.New("values but no row offsets")
	}
	for i := range m.Rows() {
		if lo, hi := m.Offsets[i], m.Offsets[i+1]; lo < 0 || hi < lo || hi > int64(len(m.Values)) {
			return fmt.Errorf("row %d: offsets %d to %d do not lie in order within the %d values", i, lo, hi, len(m.Values))
		}
	}
	return nil
}

// CheckRows is the rest of Check, for the rows from first to before end.
func (m *Matrix) CheckRows(first, end int) error {
	const notFinite = 0xff << 24 // the bits of a float32 from here up, without its sign
	for i := first; i < end; i++ {
		indices, values := m.Row(i)
		for h, col := range indices {
			if uint(col) >= uint(m.Cols) {
				return fmt.Errorf("row %d: column %d is outside the %d columns", i, col, m.Cols)
			}
			if v := values[h]; math.Float32bits(v)<<1 >= notFinite {
				return fmt.Errorf("row %d, column %d: the value is %v; values must be finite", i, col, v)
			}
		}
	}
	return nil
}

// Vector returns row i, in the matrix's own memory.
func (m *Matrix) Vector(i int) layout.Vector {
	indices, values := m.Row(i)
	return layout.Vector{Terms: indices, Values: values}
}

// Entries returns the arrays that the rows' spans point into.
func (m *Matrix) Entries() layout.Vector { return layout.Vector{Terms: m.Indices, Values: m.Values} }

// Span returns where row i lies among the Entries, as a kernels.Span.
func (m *Matrix) Span(i int) struct{ Start, End int64 } {
	return struct{ Start, End int64 }{m.Offsets[i], m.Offsets[i+1]}
}

// IsEmpty reports whether a row has no value once its repeats are added up.
func (m *Matrix) IsEmpty(i int) bool {
	indices, values := m.Row(i)
	if len(values) > 0 && values[0] != 0 && !slices.Contains(indices[1:], indices[0]) {
		return false
	}
	row := make([]Entry[int32], len(indices))
	for h, col := range indices {
		row[h] = Entry[int32]{col, float64(values[h])}
	}
	return len(Tidy(row)) == 0
}

// Part returns rows lo to hi, in the matrix's own memory.
func (m *Matrix) Part(lo, hi int) *Matrix {
	return &Matrix{Cols: m.Cols, Offsets: m.Offsets[lo : hi+1], Indices: m.Indices, Values: m.Values}
}

// MixEntry folds an entry into a hash.
func MixEntry(hash uint64, index int32, value float32) uint64 {
	return machine.Mix(hash, uint64(index)<<32|uint64(math.Float32bits(value)))
}

// Entry is an element of a row, with room to sum repeats.
type Entry[K cmp.Ordered] struct {
	Index K
	Value float64
}

// AppendEntries adds a row.
func (m *Matrix) AppendEntries(row []Entry[int32]) {
	for _, e := range row {
		m.Indices = append(m.Indices, e.Index)
		m.Values = append(m.Values, float32(e.Value))
	}
	m.Append(nil, nil)
}

// Tidy sorts a row by index, sums repeats in their order, and drops zeros.
func Tidy[K cmp.Ordered](row []Entry[K]) []Entry[K] {
	for h := range row {
		if row[h].Value == 0 || h > 0 && row[h].Index <= row[h-1].Index {
			return tidy(row)
		}
	}
	return row
}

func tidy[K cmp.Ordered](row []Entry[K]) []Entry[K] {
	slices.SortStableFunc(row, func(a, b Entry[K]) int { return cmp.Compare(a.Index, b.Index) })
	out := row[:0]
	for h := 0; h < len(row); {
		sum := row[h]
		for h++; h < len(row) && row[h].Index == sum.Index; h++ {
			sum.Value += row[h].Value
		}
		if sum.Value != 0 {
			out = append(out, sum)
		}
	}
	return out
}

// Select returns a tidied copy of a checked matrix in other columns. column gives
// the new number of each, or false for one to leave out.
func (m *Matrix) Select(cols int, column func(old int32) (int, bool)) *Matrix {
	if m.Cols < len(m.Indices)/4 { // Columns repeat, and looking one up may take a search.
		column = remembered(m.Cols, column)
	}
	selected := &Matrix{Cols: cols}
	if m.Rows() > 0 { // Growing by steps would take twice the memory.
		most := int(m.Offsets[m.Rows()] - m.Offsets[0])
		selected.Indices = machine.Aligned[int32](most)[:0]
		selected.Values = machine.Aligned[float32](most)[:0]
	}
	var row []Entry[int32]
	for i := range m.Rows() {
		indices, values := m.Row(i)
		row = row[:0]
		for h, old := range indices {
			if col, ok := column(old); ok {
				row = append(row, Entry[int32]{int32(col), float64(values[h])})
			}
		}
		selected.AppendEntries(Tidy(row))
	}
	return selected
}

// remembered returns a function like column that calls it only once for each of n columns.
func remembered(n int, column func(old int32) (int, bool)) func(old int32) (int, bool) {
	type answer struct {
		col         int32
		kept, known bool
	}
	answers := make([]answer, n)
	return func(old int32) (int, bool) {
		a := &answers[old]
		if !a.known {
			col, kept := column(old)
			*a = answer{int32(col), kept, true}
		}
		return int(a.col), a.kept
	}
}
