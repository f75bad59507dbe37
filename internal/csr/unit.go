package csr

import (
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Unit is a matrix whose rows have unit length, or no entry. Rows are in the
// order of their original columns, which fixes the order of every sum.
type Unit struct {
	Matrix
	Peaks  []float32 // each row's largest magnitude
	Signed bool      // some value is negative

	lengths []int32
	scratch []scratch
}

// scratch is what one worker of Scale has.
type scratch struct {
	row   []Entry[int32]
	signs uint32 // the bits of all values, or-ed
}

// Scale fills u with m's rows, tidied and scaled, reusing u's memory. m must
// pass Check. With inPlace, u takes over m's arrays and m is left without rows.
func (u *Unit) Scale(m *Matrix, inPlace bool, threads int) {
	n := m.Rows()
	if n == 0 {
		u.Matrix = Matrix{Cols: m.Cols}
		u.Peaks = nil
		u.Signed = false
		return
	}
	base, end := m.Offsets[0], m.Offsets[n]
	if inPlace {
		u.Matrix = Matrix{m.Cols, m.Offsets, m.Indices[base:end], m.Values[base:end]}
	} else {
		size := int(end - base)
		u.Matrix = Matrix{m.Cols, machine.Resize(u.Offsets, n+1), machine.Resize(u.Indices, size), machine.Resize(u.Values, size)}
	}
	u.Peaks = machine.Resize(u.Peaks, n)
	u.lengths = machine.Resize(u.lengths, n)
	if len(u.scratch) < threads {
		u.scratch = make([]scratch, threads)
	}
	if threads == 1 { // A closure would cost single-row queries an allocation.
		u.scaleRows(m, 0, 0, n)
	} else {
		machine.For(threads, n, 1024, func(worker, lo, hi int) { u.scaleRows(m, worker, lo, hi) })
	}
	u.Signed = false
	for w := range u.scratch {
		u.Signed, u.scratch[w].signs = u.Signed || u.scratch[w].signs>>31 != 0, 0
	}
	for i, offset := range m.Offsets {
		u.Offsets[i] = offset - base
	}
	u.Shorten(u.lengths)
	if inPlace {
		*m, u.lengths = Matrix{Cols: m.Cols}, nil
	}
}

func (u *Unit) scaleRows(m *Matrix, worker, lo, hi int) {
	row, signs := u.scratch[worker].row, u.scratch[worker].signs
	for i := lo; i < hi; i++ {
		indices, values := m.Row(i)
		row = row[:0]
		for h, col := range indices {
			row = append(row, Entry[int32]{col, float64(values[h])})
		}
		row = Tidy(row)
		squares := 0.0
		for _, e := range row {
			squares += float64(e.Value * e.Value)
		}
		at, inverse, peak := m.Offsets[i]-m.Offsets[0], 1/math.Sqrt(squares), uint32(0)
		indices, values = u.Indices[at:][:len(row)], u.Values[at:][:len(row)]
		for h, e := range row {
			indices[h], values[h] = e.Index, float32(e.Value*inverse)
			peak, signs = max(peak, math.Float32bits(values[h])&math.MaxInt32), signs|math.Float32bits(values[h])
		}
		u.Peaks[i] = math.Float32frombits(peak)
		u.lengths[i] = int32(len(row))
	}
	u.scratch[worker] = scratch{row, signs}
}

// Take returns a copy of some rows.
func (u *Unit) Take(rows []int32, threads int) *Unit {
	offsets, peaks := machine.Uncleared[int64](len(rows)+1), machine.Uncleared[float32](len(rows))
	machine.For(threads, len(rows), 1<<13, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			offsets[j+1], peaks[j] = u.Offsets[rows[j]+1]-u.Offsets[rows[j]], u.Peaks[rows[j]]
		}
	})
	offsets[0] = 0
	for j := range rows {
		offsets[j+1] += offsets[j]
	}
	size := int(offsets[len(rows)])
	m := Matrix{Cols: u.Cols, Offsets: offsets, Indices: machine.Uncleared[int32](size), Values: machine.Uncleared[float32](size)}
	machine.For(threads, len(rows), 1024, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			terms, values := u.Row(int(rows[j]))
			copy(m.Indices[offsets[j]:], terms)
			copy(m.Values[offsets[j]:], values)
		}
	})
	return &Unit{Matrix: m, Peaks: peaks, Signed: u.Signed}
}
