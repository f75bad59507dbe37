package matrix

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/sivf-go/kmeans/internal/machine"
)

// An entry of an .npz has a major index, which is its column in CSC and else its row, and a minor index.
// A span is some entries that follow each other, and have the same major index.

// runEntries are decoded at once.
const runEntries = 1 << 17

// run is the minor indices and the values of some entries that follow each other.
type run struct {
	indices []uint64
	values  []float32
}

// majors gives the major indices in turn.
type majors struct {
	array   *array
	size    uint64 // of their axis
	entries uint64 // in the matrix
	listed  bool   // the array has an index for each entry, and not an offset for each index

	taken   uint64 // entries
	offsets uint64 // that have been read after the first
	end     uint64 // the last of these rows
}

// eachSpan visits the entries as they are stored. The indices and values of a run are decoded
// at the same time, while the run before it is visited.
func (m *npz) eachSpan(ctx context.Context, threads int, visit func(major uint64, span run) error) error {
	major, minor, minorSize, err := m.openIndices()
	if err != nil {
		return err
	}
	var ready, next run
	for read := uint64(0); read < m.data.length || len(ready.indices) > 0; ready, next = next, ready {
		n := int(min(m.data.length-read, runEntries))
		next = run{machine.Reuse(next.indices, n), machine.Reuse(next.values, n)}
		var goodIndices, goodValues int
		machine.For(threads, 3, 1, func(_, job, _ int) {
			switch job {
			case 0:
				goodIndices = minor.readIndices(next.indices, minorSize)
			case 1:
				goodValues = m.data.readValues(next.values)
			default:
				err = major.split(ready, visit)
			}
		})
		switch {
		case err != nil || ctx.Err() != nil:
			return cmp.Or(err, ctx.Err())
		case goodValues < goodIndices:
			return fmt.Errorf("entry %d: %w", read+uint64(goodValues), m.data.err)
		case goodIndices < n:
			return fmt.Errorf("entry %d: %w", read+uint64(goodIndices), minor.err)
		}
		read += uint64(n)
	}
	return cmp.Or(major.finish(), minor.finish(), m.data.finish())
}

// openIndices opens the arrays of the layout. Their faults show when they are read.
func (m *npz) openIndices() (major *majors, minor *array, minorSize uint64, err error) {
	major = &majors{size: m.size[0], entries: m.data.length, listed: m.layout == "coo"}
	minorSize = m.size[1]
	switch m.layout {
	case "coo":
		major.array, minor = m.open("row"), m.open("col")
	case "csc":
		major.size, minorSize = minorSize, major.size
		fallthrough
	case "csr":
		major.array, minor = m.open("indptr"), m.open("indices")
		if major.array.length != major.size+1 {
			major.array.fail(fmt.Errorf("%d offsets where the shape needs %d", major.array.length, major.size+1))
		}
		major.array.index(1) // The first offset must be 0.
	default:
		return nil, nil, 0, fmt.Errorf("the format is %s; sivf reads csr, csc and coo", quote([]byte(m.layout)))
	}
	if major.array.err != nil && major.entries > 0 {
		return nil, nil, 0, major.fault()
	}
	if minor.length != m.data.length {
		minor.fail(fmt.Errorf("%d indices for %d values", minor.length, m.data.length))
	}
	return major, minor, minorSize, nil
}

// split visits the spans of the next run.
func (m *majors) split(r run, visit func(major uint64, span run) error) error {
	for len(r.indices) > 0 {
		index, length := m.next()
		if m.array.err != nil {
			return m.fault()
		}
		n := min(length, uint64(len(r.indices)))
		if err := visit(index, run{r.indices[:n], r.values[:n]}); err != nil {
			return err
		}
		r = run{r.indices[n:], r.values[n:]}
		m.taken += n
	}
	return nil
}

// next returns the major index of the next entry, and how many entries from there on have it.
func (m *majors) next() (index, length uint64) {
	if m.listed {
		return m.array.index(m.size), 1
	}
	for m.taken == m.end && m.array.err == nil {
		m.readOffset()
	}
	return m.offsets - 1, m.end - m.taken
}

func (m *majors) readOffset() {
	if m.offsets < m.size {
		m.end = m.array.index(m.entries + 1)
	}
	m.offsets++
	if m.end < m.taken || m.offsets > m.size {
		m.array.fail(errors.New("the offsets do not rise to the number of values"))
	}
}

// finish checks the offsets that come after the last entry.
func (m *majors) finish() error {
	for !m.listed && m.offsets < m.size && m.array.err == nil {
		m.readOffset()
	}
	if m.array.err != nil {
		return m.fault()
	}
	return m.array.finish()
}

func (m *majors) fault() error { return fmt.Errorf("entry %d: %w", m.taken, m.array.err) }
