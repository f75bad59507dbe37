package kernels

import (
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

// Drift bounds how much a change of vectors can narrow a row's lead: the
// similarity to its own vector, minus that to any other. For the row that spans[i]
// marks in rows, it sums magnitude times rise, and magnitude times fall, for each
// group. out[i] is the largest sum of rises, plus the sum of falls of the row's own
// group, groups[i] modulo layout.Groups.
//
// The sums are in float32, so each of a row's terms may lose 2^-23 of the result.
// It is fastest for rows that follow each other.
func (s Set) Drift(out []float32, table *layout.Changes, rows layout.Vector, spans []Span, groups []uint8) error {
	c := (*raw.Changes)(unsafe.Pointer(table))
	if c == nil || len(c.Lines) == 0 || min(len(out), len(groups)) < len(spans) {
		return errArgument
	}
	return eachCall(rows, spans, func(lo, hi int) { s.drift(out[lo:], spans[lo:hi], groups[lo:hi], rows.Terms, rows.Values, c) })
}
