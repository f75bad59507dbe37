package csr

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
)

// rewrittenEntries is about how many entries a worker of Rewrite takes at once.
const rewrittenEntries = 1 << 15

// RowEditor changes a row in place, and returns how many of its first entries stay.
type RowEditor func(worker, row int, indices []int32, values []float32) (kept int)

// Rewrite has each row edited in place, and closes the gaps. The matrix must start at its first entry.
//
// A run of rows moves into room that earlier runs have left. So its worker sets it aside, learns its
// place when all earlier runs are done, and moves it there before it edits another.
func (m *Matrix) Rewrite(threads int, edit RowEditor) {
	rows := m.Rows()
	if rows == 0 {
		return
	}
	step := max(1, rows*rewrittenEntries/max(len(m.Values), rows))
	runs := make([]rewrittenRun, min(threads, (rows+step-1)/step))
	next, end := 0, int64(0)
	_ = machine.InOrder(context.Background(), len(runs), machine.Stages{ // No stage fails.
		Take: func(w int) (bool, error) {
			runs[w].next = next
			next += step
			return runs[w].next < rows, nil
		},
		Work: func(w int) error {
			r := &runs[w]
			r.moveTo(m)
			r.first = r.next
			for row := r.first; row < min(r.first+step, rows); row++ {
				indices, values := m.Row(row)
				kept := edit(w, row, indices, values)
				r.aside.Append(indices[:kept], values[:kept])
			}
			return nil
		},
		Commit: func(w int) error {
			runs[w].place = end
			end += int64(len(runs[w].aside.Values))
			return nil
		},
	})
	machine.For(threads, len(runs), 1, func(_, w, _ int) { runs[w].moveTo(m) })
	m.Offsets[rows] = end
	m.Indices, m.Values = m.Indices[:end], m.Values[:end]
}

// rewrittenRun is the rows that a worker of Rewrite has set aside.
type rewrittenRun struct {
	aside       Matrix
	first, next int   // the first of those rows, and of the worker's next
	place       int64 // of their entries
	_           machine.Padding
}

func (r *rewrittenRun) moveTo(m *Matrix) {
	aside := &r.aside
	if aside.Rows() == 0 {
		return
	}
	copy(m.Indices[r.place:], aside.Indices)
	copy(m.Values[r.place:], aside.Values)
	for row, offset := range aside.Offsets[:aside.Rows()] {
		m.Offsets[r.first+row] = r.place + offset
	}
	aside.Offsets, aside.Indices, aside.Values = aside.Offsets[:1], aside.Indices[:0], aside.Values[:0]
}
