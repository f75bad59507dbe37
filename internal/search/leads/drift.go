package leads

import (
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/query"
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

// PickThreatened makes active the rows whose lead may be gone, and charges the others their drift.
func (l *Rows) PickThreatened(q *query.Query, changes *Changes) {
	q.Pick(func(lo, hi int, picked []int32) []int32 {
		for from := lo; from < hi; from += query.Chunk {
			picked = l.chargeDrift(q, changes, from, min(from+query.Chunk, hi), picked)
		}
		return picked
	})
}

// chargeDrift handles at most a chunk of rows, and appends the threatened ones
// to active. Its tests cannot be predicted, so they move a cursor instead of branching.
func (l *Rows) chargeDrift(q *query.Query, changes *Changes, lo, hi int, active []int32) []int32 {
	leads, offsets, byLength := l.leads[lo:hi], q.Rows.Offsets[lo:hi+1], changes.byLength
	var spans [query.Chunk]kernels.Span
	var places, groups [query.Chunk]uint8
	var left, drifts [query.Chunk]float32

	// Charge every row by length, and list those whose lead is not ample for that.
	n := 0
	for j, lead := range leads {
		span, at := kernels.Span{Start: offsets[j], End: offsets[j+1]}, n%query.Chunk
		spans[at] = span
		places[at] = uint8(j)
		left[at] = lead
		groups[at] = l.groups[lo+j]
		leads[j] = lead - padded(byLength, span)
		n += isNegative(leads[j] - ampleLead*byLength)
	}

	// Charge the listed rows by term instead.
	machine.Must(q.Engine.Kernels.Drift(drifts[:], changes.table, q.Rows.Entries(), spans[:n], groups[:]))
	end := len(active)
	active = active[:end+n]
	for at, j := range places[:n] {
		// A threatened row keeps the lead that it had, for Open.
		choices := [2]float32{left[at] - padded(drifts[at], spans[at]), left[at]}
		threatened := isNegative(choices[0])
		leads[j] = choices[threatened]
		active[end] = int32(lo) + int32(j)
		end += threatened
	}
	return active[:end]
}

// Sample has means over some rows.
type Sample struct {
	Drift, Score float32
	Skipped      float64 // the share of the rows whose lead outlasts their drift
}

// SampleDrift measures the last update's drift on a sample of all rows.
func (l *Rows) SampleDrift(q *query.Query, changes *Changes) (sample Sample) {
	var rows []int
	var groups []uint8
	var spans []kernels.Span
	for i := 0; i < len(l.records); i += cost.SampleStride(len(l.records)) {
		if l.records[i].winner != 0 {
			rows = append(rows, i)
			groups = append(groups, l.groups[i])
			spans = append(spans, q.Rows.Span(i))
		}
	}
	var drifts [cost.SampleRows]float32
	machine.Must(q.Engine.Kernels.Drift(drifts[:], changes.table, q.Rows.Entries(), spans, groups))
	share := 1 / float32(max(len(rows), 1))
	for j, i := range rows {
		sample.Drift += share * drifts[j]
		sample.Score += share * l.records[i].winner.Score()
		if drifts[j] < l.leads[i] {
			sample.Skipped += float64(share)
		}
	}
	return sample
}

// padded raises a row's drift by more than all rounding. Each float32 step errs by
// 2^-24 at most: in the drift, and in two similarities before and after the update.
func padded(drift float32, row kernels.Span) float32 {
	slip := float32(row.End-row.Start+16) * 0x1p-21
	return drift + drift*slip + slip
}

func isNegative(x float32) int { return int(math.Float32bits(x) >> 31) }
