package search

import (
	"math"

	"github.com/sivf-go/kmeans/kernels"
)

// A row's drift in an update is the most by which that can have narrowed its
// lead. There are two bounds on it. By length, it is the longest rise of any
// centroid plus the longest fall; that needs no look at the row. By term, it comes
// from the table of changes (see kernels.Set.Drift), and is tens of times tighter.
// The table keeps groups of centroids apart, because different ones rise in
// different terms, so one maximum over all is looser.

// ampleLead is how many times the drift by length a lead must be for the row not to be read at all.
const ampleLead = 8

// threatenedRows picks the rows whose lead may be gone, and charges the others their drift.
func (s *Searcher) threatenedRows(w *worker, lo, hi int, picked []int32) []int32 {
	for from := lo; from < hi; from += chunk {
		picked = s.chargeDrift(w, from, min(from+chunk, hi), picked)
	}
	return picked
}

// chargeDrift handles at most a chunk of rows, and appends the threatened ones
// to active. Its tests cannot be predicted, so they move a cursor instead of branching.
func (s *Searcher) chargeDrift(w *worker, lo, hi int, active []int32) []int32 {
	leads, offsets, byLength := s.leads[lo:hi], s.rows.Offsets[lo:hi+1], s.changes.byLength
	var places, groups [chunk]uint8
	var left, drifts [chunk]float32

	// Charge every row by length, and list those whose lead is not ample for that.
	n := 0
	for j, lead := range leads {
		span := kernels.Span{Start: offsets[j], End: offsets[j+1]}
		w.spans[n%chunk], places[n%chunk], left[n%chunk] = span, uint8(j), lead
		groups[n%chunk] = s.groups[lo+j]
		leads[j] = lead - padded(byLength, span)
		n += isNegative(leads[j] - ampleLead*byLength)
	}

	// Charge the listed rows by term instead.
	Must(s.Kernels.Drift(drifts[:], s.changes.table, Entries(s.rows), w.spans[:n], groups[:]))
	first := len(active)
	active = active[:first+n]
	for at, j := range places[:n] {
		// A threatened row keeps the lead that it had, for open.
		choices := [2]float32{left[at] - padded(drifts[at], w.spans[at]), left[at]}
		threatened := isNegative(choices[0])
		leads[j], active[first] = choices[threatened], int32(lo)+int32(j)
		first += threatened
	}
	return active[:first]
}

// padded raises a row's drift by more than all rounding. Each float32 step errs by
// 2^-24 at most: in the drift, and in two similarities before and after the update.
func padded(drift float32, row kernels.Span) float32 {
	slip := float32(row.End-row.Start+16) * 0x1p-21
	return drift + drift*slip + slip
}

func isNegative(x float32) int { return int(math.Float32bits(x) >> 31) }
