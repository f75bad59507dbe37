package matrix

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
)

// ReadNPZ reads a CSR, CSC or COO matrix from scipy.sparse.save_npz. npz_rows.go has a faster way for the usual case.
func ReadNPZ(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	archive, err := s.Unzip()
	if err != nil {
		return Shape{}, err
	}
	m, err := openNPZ(archive)
	if err != nil {
		return Shape{}, s.Wrap(err)
	}
	if m.streams(o) {
		shape, err := m.streamRows(ctx, o, sink)
		return shape, s.Wrap(err)
	}
	entries, err := m.entries(ctx, o)
	if err != nil {
		return Shape{}, s.Wrap(err)
	}
	shape, err := entries.Emit(sink)
	return shape, s.Wrap(err)
}

// npz is an open matrix.
type npz struct {
	archive *zip.Reader
	layout  string
	size    [2]uint64
	data    *array
}

func (m *npz) open(name string) *array { return openArray(m.archive, name) }

func openNPZ(archive *zip.Reader) (*npz, error) {
	m := &npz{archive: archive}
	format, shape := m.open("format"), m.open("shape")
	m.data = m.open("data")
	m.layout = format.text()
	m.size = [2]uint64{shape.index(math.MaxInt64), shape.index(math.MaxInt64)}
	if err := cmp.Or(format.err, shape.err, m.data.err); err != nil {
		return nil, err
	}
	if shape.length != 2 {
		return nil, fmt.Errorf("the array has %d dimensions, not 2", shape.length)
	}
	return m, nil
}

// entries reads a matrix of any layout, an entry at a time.
func (m *npz) entries(ctx context.Context, o Options) (*Entries, error) {
	open, layout, size, data := m.open, m.layout, m.size, m.data
	entries, err := NewEntries(size[0], size[1], o)
	if err != nil {
		return nil, err
	}
	// Each entry has a major index, from first, and a minor one, from second.
	var first, second *array
	var major func(h uint64) uint64
	axis := 0
	switch layout {
	case "coo":
		first, second = open("row"), open("col")
		major = func(uint64) uint64 { return first.index(size[0]) }
	case "csr", "csc":
		if layout == "csc" {
			axis = 1
		}
		first, second = open("indptr"), open("indices")
		major = pointerWalk(first, size[axis], data.length)
	default:
		return nil, fmt.Errorf("the format is %s; sivf reads csr, csc and coo", quote([]byte(layout)))
	}
	checkIndexCount(second, data.length)
	for h := uint64(0); h < data.length; h++ {
		var place [2]uint64
		place[axis], place[1-axis] = major(h), second.index(size[1-axis])
		v := data.value()
		if err := cmp.Or(first.err, second.err, data.err); err != nil {
			return nil, fmt.Errorf("entry %d: %w", h, err)
		}
		if h&0xffff == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		entries.Add(place[0], place[1], v)
	}
	return entries, cmp.Or(first.finish(), second.finish(), data.finish())
}

var errOffsets = errors.New("the offsets do not rise to the number of values")

// checkIndexCount fails an array unless it has an index for each value.
func checkIndexCount(indices *array, values uint64) {
	if indices.length != values {
		indices.fail(fmt.Errorf("%d indices for %d values", indices.length, values))
	}
}

// checkOffsetCount fails an array unless it has the start of each row, and the end of the last.
func checkOffsetCount(offsets *array, rows uint64) {
	if offsets.length != rows+1 {
		offsets.fail(fmt.Errorf("%d offsets where the shape needs %d", offsets.length, rows+1))
	}
}

// pointerWalk returns a function that gives the row of each entry in turn.
func pointerWalk(pointers *array, rows, entries uint64) func(h uint64) uint64 {
	checkOffsetCount(pointers, rows)
	read, end := uint64(0), pointers.index(1)
	return func(h uint64) uint64 {
		for h >= end && pointers.err == nil {
			start := end
			if end, read = pointers.index(entries+1), read+1; end < start || read > rows {
				pointers.fail(errOffsets)
			}
		}
		return read - 1
	}
}

// WriteNPZ writes m as scipy's CSR. idOf gives each column's zero-based index among cols.
func WriteNPZ(out io.Writer, m *csr.Matrix, idOf func(col int32) uint64, cols uint64) error {
	indices := make([]int64, len(m.Indices))
	for h, col := range m.Indices {
		indices[h] = int64(idOf(col))
	}
	archive, length := zip.NewWriter(out), func(n int) string { return fmt.Sprintf("%d,", n) }
	return cmp.Or(
		writeArray(archive, "indices", "<i8", length(len(indices)), indices),
		writeArray(archive, "indptr", "<i8", length(len(m.Offsets)), m.Offsets),
		writeArray(archive, "format", "|S3", "", []byte("csr")),
		writeArray(archive, "shape", "<i8", length(2), []int64{int64(m.Rows()), int64(cols)}),
		writeArray(archive, "data", "<f4", length(len(m.Values)), m.Values),
		archive.Close(),
	)
}
