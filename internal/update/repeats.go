package update

import (
	"hash/fnv"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file notices rows that a model has had before. Short rows are often alike by chance, so it goes by runs of rows.

const (
	rowsInRun = 3
	// A trace has up to tracedRuns, and a model has the traces of its last mostTraces updates.
	tracedRuns, mostTraces = 32, 100
	// leastEvidence is how many runs must be the same.
	leastEvidence = 4
)

// Hashes stand for a batch's rows.
type Hashes struct {
	sum  uint64
	runs []uint64 // all that differ, ascending
}

// HashesOf goes by the words or ids of the terms, so that it does not matter which columns they have.
func HashesOf(b Batch) (h Hashes) {
	var ofWords []uint64
	for col := 0; b.Space.ByWord() && col < len(b.Space.Words); col++ {
		word := fnv.New64a()
		_, _ = word.Write([]byte(b.Space.Words[col])) // It cannot fail.
		ofWords = append(ofWords, word.Sum64())
	}
	var run [rowsInRun]uint64
	for i := range b.Matrix.Rows() {
		cols, values := b.Matrix.Row(i)
		if len(cols) == 0 {
			continue
		}
		var row uint64
		for at, col := range cols {
			term, count := b.IDOf(col), math.Float32bits(values[at])
			if ofWords != nil {
				term = ofWords[col]
			}
			if b.Weighed { // Weights change from model to model.
				count = 0
			}
			row += machine.Mix(machine.Mix(0, term), uint64(count))
		}
		h.sum += row
		run = [rowsInRun]uint64{run[1], run[2], row}
		if run[0] != 0 {
			h.runs = append(h.runs, machine.Mix(machine.Mix(run[0], run[1]), run[2]))
		}
	}
	slices.Sort(h.runs)
	h.runs = slices.Compact(h.runs)
	return h
}

// After returns a model's traces with the trace of these rows.
func (h Hashes) After(traces []store.Trace) []store.Trace {
	own := store.Trace{Sum: h.sum, Lowest: slices.Clone(h.runs[:min(len(h.runs), tracedRuns)])}
	return append(slices.Clone(traces[max(len(traces)+1-mostTraces, 0):]), own)
}

// AreAmong reports whether just these rows were the rows of an update.
func (h Hashes) AreAmong(traces []store.Trace) bool {
	return h.sum != 0 && slices.ContainsFunc(traces, func(t store.Trace) bool { return t.Sum == h.sum })
}

// Overlap reports whether much of an earlier update is among these rows, or much of these rows was in an earlier update.
func (h Hashes) Overlap(traces []store.Trace) bool {
	return h.AreAmong(traces) || slices.ContainsFunc(traces, func(t store.Trace) bool {
		compared := len(h.runs) // The trace tells nothing of runs above its highest.
		if len(t.Lowest) >= tracedRuns {
			compared, _ = slices.BinarySearch(h.runs, t.Lowest[len(t.Lowest)-1])
		}
		common := 0
		for _, run := range t.Lowest {
			if _, found := slices.BinarySearch(h.runs, run); found {
				common++
			}
		}
		return common >= leastEvidence && 3*common > min(len(t.Lowest), compared)
	})
}

// HasSameTerms reports whether a batch has as many rows as a model, and each of its terms in as many
// of them. That tells the rows of a fit, which leaves no trace but its idf.
func HasSameTerms(m *store.Model, b Batch) bool {
	if m.Space.IDF == nil || b.Rows != m.Summary.Rows {
		return false
	}
	same := 0
	for _, count := range csr.CountColumns(b.Matrix, 1) {
		if col, known := b.columnIn(&m.Space, count.Column); known && math.Round(m.RowsWith(int32(col))) == float64(count.N) {
			same++
		}
	}
	return same == m.Space.Cols
}

// HasSameClusters is HasSameTerms for a model without idf: the new rows give each cluster the size and the cohesion that it has.
func HasSameClusters(old, fresh *store.Summary) bool {
	isSame := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-5 }
	return slices.Equal(old.Sizes, fresh.Sizes) && slices.EqualFunc(old.Cohesion, fresh.Cohesion, isSame)
}
