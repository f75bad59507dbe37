package matrix

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sivf-go/kmeans/internal/machine"
)

// runEntries are read at once.
const runEntries = 1 << 17

// streams reports whether the matrix's rows can be passed on as they are stored, with none left out.
func (m *npz) streams(o Options) bool {
	return m.layout == "csr" && !o.Transpose && m.size[0] <= 2*m.data.length+1024
}

// run is some entries that follow each other.
type run struct {
	ids    []uint64
	values []float32
}

// rowStream turns runs of entries into rows.
type rowStream struct {
	offsets *array
	entries uint64 // in the matrix
	taken   uint64
	row     int    // that the next entry may belong to
	end     uint64 // of that row
	rows    int
	lo, hi  int // the rows to keep
	block   Block
	sink    Sink
}

// streamRows reads a CSR matrix. The indices and values of a run are decoded at the
// same time, while the run before it is passed on.
func (m *npz) streamRows(ctx context.Context, o Options, sink Sink) (Shape, error) {
	lo, hi, err := o.share(m.size[0])
	if err != nil {
		return Shape{}, err
	}
	offsets, indices, data := m.open("indptr"), m.open("indices"), m.data
	checkOffsetCount(offsets, m.size[0])
	checkIndexCount(indices, data.length)
	s := &rowStream{offsets: offsets, entries: data.length, row: -1, end: offsets.index(1), rows: int(m.size[0]), lo: lo, hi: hi, sink: sink}
	var ready, next run
	for read := uint64(0); read < data.length || len(ready.ids) > 0; ready, next = next, ready {
		n := int(min(data.length-read, runEntries))
		next = run{machine.Reuse(next.ids, n), machine.Reuse(next.values, n)}
		var goodIDs, goodValues int
		machine.For(o.Threads, 3, 1, func(_, job, _ int) {
			switch job {
			case 0:
				goodIDs = indices.readIndices(next.ids, m.size[1])
			case 1:
				goodValues = data.readValues(next.values)
			default:
				err = s.take(ready)
			}
		})
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return Shape{}, err
		}
		if goodValues < goodIDs {
			return Shape{}, fmt.Errorf("entry %d: %w", read+uint64(goodValues), data.err)
		} else if goodIDs < n {
			return Shape{}, fmt.Errorf("entry %d: %w", read+uint64(goodIDs), indices.err)
		}
		read += uint64(n)
	}
	err = s.closeFullRows()
	if err == nil {
		err = cmp.Or(offsets.finish(), indices.finish(), data.finish())
	}
	if err != nil {
		return Shape{}, err
	}
	return Shape{Rows: uint64(hi - lo), Cols: m.size[1]}, s.block.flush(sink, 1, true)
}

// take adds a run to the rows that it belongs to.
func (s *rowStream) take(r run) error {
	for len(r.ids) > 0 {
		if err := s.closeFullRows(); err != nil {
			return err
		}
		n := int(min(s.end-s.taken, uint64(len(r.ids))))
		if s.row >= s.lo && s.row < s.hi {
			s.block.IDs = append(s.block.IDs, r.ids[:n]...)
			s.block.Values = append(s.block.Values, r.values[:n]...)
		}
		r = run{r.ids[n:], r.values[n:]}
		s.taken += uint64(n)
	}
	return nil
}

// closeFullRows passes on rows until one lacks entries, or none is left.
func (s *rowStream) closeFullRows() error {
	for s.taken == s.end && s.row < s.rows {
		if s.row >= s.lo && s.row < s.hi {
			if err := s.block.EndRow(); err != nil {
				return fmt.Errorf("row %d: %w", s.row, err)
			}
			if err := s.block.flush(s.sink, float64(s.row+1-s.lo)/float64(s.hi-s.lo), false); err != nil {
				return err
			}
		}
		s.row++
		if s.row < s.rows {
			s.end = s.offsets.index(s.entries + 1)
		}
		if s.end < s.taken || s.row == s.rows && s.taken < s.entries {
			s.offsets.fail(errOffsets)
		}
		if s.offsets.err != nil {
			return fmt.Errorf("entry %d: %w", s.taken, s.offsets.err)
		}
	}
	return nil
}
