package sivf

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Rows is a sparse matrix with a row for each thing to cluster. [Matrix] and
// [CSR] are Rows, and so are a corpus.Corpus and the types of
// github.com/james-bowman/sparse; [Dense] adapts gonum's. Entries may come in any
// order, and repeats add up.
type Rows interface {
	Dims() (rows, cols int)
	DoNonZero(visit func(row, col int, value float64))
}

// Matrix is in compressed sparse row form: row i is Indices and Values from
// Offsets[i] to Offsets[i+1]. It is the form that needs no conversion.
type Matrix struct {
	Cols    int
	Offsets []int64
	Indices []int32
	Values  []float32
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return max(len(m.Offsets)-1, 0), m.Cols }

// DoNonZero visits each stored entry.
func (m *Matrix) DoNonZero(visit func(row, col int, value float64)) {
	CSR(m.Cols, m.Offsets, m.Indices, m.Values).DoNonZero(visit)
}

type integer interface {
	~int | ~int32 | ~int64 | ~uint32 | ~uint64
}

// CSR wraps compressed sparse rows in slices of other types, without copying.
func CSR[O, I integer, V ~float32 | ~float64](cols int, offsets []O, indices []I, values []V) Rows {
	return typed[O, I, V]{cols, offsets, indices, values}
}

// compressed is what CSR returns, whatever its types.
type compressed interface {
	Rows
	convert() (*csr.Matrix, error)
	only(rows []int) Rows
}

type typed[O, I integer, V ~float32 | ~float64] struct {
	cols    int
	offsets []O
	indices []I
	values  []V
}

func (t typed[O, I, V]) Dims() (rows, cols int) { return max(len(t.offsets)-1, 0), t.cols }

func (t typed[O, I, V]) DoNonZero(visit func(row, col int, value float64)) {
	for i := 1; i < len(t.offsets); i++ {
		for h := uint64(t.offsets[i-1]); h < min(uint64(t.offsets[i]), uint64(min(len(t.indices), len(t.values)))); h++ {
			visit(i-1, int(t.indices[h]), float64(t.values[h]))
		}
	}
}

// only returns a copy in which all but some rows are empty. If their offsets are
// wrong it returns t, for convert to say so.
func (t typed[O, I, V]) only(rows []int) Rows {
	part := typed[O, I, V]{cols: t.cols, offsets: make([]O, len(t.offsets))}
	rows = slices.Sorted(slices.Values(rows))
	for i := range len(t.offsets) - 1 {
		if _, wanted := slices.BinarySearch(rows, i); wanted {
			lo, hi := uint64(t.offsets[i]), uint64(t.offsets[i+1])
			if lo > hi || hi > uint64(min(len(t.indices), len(t.values))) {
				return t
			}
			part.indices, part.values = append(part.indices, t.indices[lo:hi]...), append(part.values, t.values[lo:hi]...)
		}
		part.offsets[i+1] = O(len(part.values))
	}
	return part
}

func (t typed[O, I, V]) convert() (*csr.Matrix, error) {
	m := &csr.Matrix{Cols: t.cols, Offsets: machine.Aligned[int64](len(t.offsets)), Indices: machine.Aligned[int32](len(t.indices)), Values: machine.Aligned[float32](len(t.values))}
	for i, offset := range t.offsets {
		m.Offsets[i] = int64(offset)
	}
	for h, col := range t.indices {
		m.Indices[h] = int32(col)
		if uint64(col) > math.MaxInt32 {
			return nil, fmt.Errorf("entry %d: column %d is outside the %d columns", h, col, t.cols)
		}
	}
	if err := m.Check(); err != nil {
		return nil, err
	}
	for i := range m.Rows() {
		row, peak, shift := t.values[m.Offsets[i]:m.Offsets[i+1]], 0.0, 0
		_, narrow := m.Row(i)
		for h, value := range row {
			narrow[h], peak = float32(value), max(peak, math.Abs(float64(value)))
		}
		// Only a row's direction counts, so one beyond float32's range can be scaled into it.
		if peak > math.MaxFloat32 || float32(peak) < 0x1p-126 {
			_, shift = math.Frexp(peak)
		}
		for h := 0; shift != 0 && h < len(row); h++ {
			narrow[h] = float32(math.Ldexp(float64(row[h]), -shift))
		}
	}
	return m, nil
}

// Dense adapts a matrix with element access, such as gonum's mat.Matrix.
func Dense(m interface {
	Dims() (rows, cols int)
	At(row, col int) float64
},
) Rows {
	if sparse, ok := m.(Rows); ok || m == nil {
		return sparse
	}
	return dense{m.Dims, m.At}
}

type dense struct {
	dims func() (rows, cols int)
	at   func(row, col int) float64
}

func (d dense) Dims() (rows, cols int) { return d.dims() }

func (d dense) DoNonZero(visit func(row, col int, value float64)) {
	rows, cols := d.dims()
	for i := range rows {
		for j := range cols {
			if value := d.at(i, j); value != 0 {
				visit(i, j, value)
			}
		}
	}
}

var errNil = errors.New("the matrix is nil")

// convert returns rows as a matrix, and whether that is a copy.
func convert(rows Rows) (m *csr.Matrix, copied bool, err error) {
	if d, isCorpus := ownDataset(rows); isCorpus {
		return convertDataset(d)
	}
	switch rows := rows.(type) {
	case nil:
	case *Matrix:
		if rows != nil {
			return (*csr.Matrix)(rows), false, nil
		}
	case compressed:
		m, err = rows.convert()
		return m, true, err
	default:
		m, err = gather(rows)
		return m, true, err
	}
	return nil, false, errNil
}

// gather visits the entries twice: to count each row's, and to place them.
func gather(rows Rows) (m *csr.Matrix, err error) {
	n, cols := rows.Dims()
	if n < 0 || n >= math.MaxInt32 {
		return nil, fmt.Errorf("a matrix of %d rows: there must be from 0 to 2^31-2", n)
	}
	t := typed[int64, int, float64]{cols: cols, offsets: make([]int64, n+1)}
	rows.DoNonZero(func(i, _ int, _ float64) {
		if i < 0 || i >= n {
			err = fmt.Errorf("row %d is outside the %d rows", i, n)
			return
		}
		t.offsets[i+1]++
	})
	if err != nil {
		return nil, err
	}
	for i := range n {
		t.offsets[i+1] += t.offsets[i]
	}
	t.indices, t.values = make([]int, t.offsets[n]), make([]float64, t.offsets[n])
	next := append([]int64{}, t.offsets...)
	rows.DoNonZero(func(i, j int, value float64) {
		if i < 0 || i >= n || next[i] == t.offsets[i+1] {
			err = errors.New("the matrix changed while it was read")
			return
		}
		t.indices[next[i]], t.values[next[i]] = j, value
		next[i]++
	})
	if err != nil {
		return nil, err
	}
	return t.convert()
}
