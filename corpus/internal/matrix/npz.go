package matrix

import (
	"archive/zip"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
)

// ReadNPZ reads a CSR, CSC or COO matrix from scipy.sparse.save_npz.
func ReadNPZ(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	archive, err := s.Unzip()
	if err != nil {
		return Shape{}, err
	}
	m, err := openNPZ(archive)
	if err != nil {
		return Shape{}, s.Wrap(err)
	}
	shape, err := m.read(ctx, o, sink)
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

// read passes on the matrix's rows. The rows of CSR need no sorting, and go to the sink at once unless some must be left out.
func (m *npz) read(ctx context.Context, o Options, sink Sink) (Shape, error) {
	entries, err := NewEntries(m.size[0], m.size[1], o)
	if err != nil {
		return Shape{}, err
	}
	if m.layout == "csr" && !o.Transpose && m.size[0] <= 2*m.data.length+1024 {
		rows := &rowStream{next: entries.lo, lo: entries.lo, hi: entries.hi, sink: sink}
		if err := m.eachSpan(ctx, o.Threads, rows.add); err != nil {
			return Shape{}, err
		}
		return Shape{Rows: uint64(rows.hi - rows.lo), Cols: m.size[1]}, rows.finish()
	}
	err = m.eachSpan(ctx, o.Threads, func(major uint64, span run) error {
		for h, minor := range span.indices {
			if m.layout == "csc" {
				entries.Add(minor, major, span.values[h])
			} else {
				entries.Add(major, minor, span.values[h])
			}
		}
		return nil
	})
	if err != nil {
		return Shape{}, err
	}
	return entries.Emit(sink)
}

// rowStream makes rows of spans that come in order.
type rowStream struct {
	lo, hi int // the rows to keep
	next   int // the row that is open
	block  Block
	sink   Sink
}

func (s *rowStream) add(row uint64, span run) error {
	if int(row) < s.lo || int(row) >= s.hi {
		return nil
	}
	err := s.closeUpTo(int(row))
	s.block.IDs = append(s.block.IDs, span.indices...)
	s.block.Values = append(s.block.Values, span.values...)
	return err
}

func (s *rowStream) closeUpTo(row int) error {
	for ; s.next < row; s.next++ {
		if err := s.block.EndRow(); err != nil {
			return fmt.Errorf("row %d: %w", s.next, err)
		}
		if err := s.block.flush(s.sink, float64(s.next+1-s.lo)/float64(s.hi-s.lo), false); err != nil {
			return err
		}
	}
	return nil
}

func (s *rowStream) finish() error {
	if err := s.closeUpTo(s.hi); err != nil {
		return err
	}
	return s.block.flush(s.sink, 1, true)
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
