package kernels

import (
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

// Sums are a row's similarities to the vectors of a panel.
type Sums struct {
	Lanes        [layout.Lanes]float32 // -Inf where the panel has no vector
	Best, Second float32               // the two largest of Lanes
	Lane         int32                 // the first lane that holds Best
}

// Verify sets out[i] to the similarities between the panel and the row that
// spans[i] marks in rows.
func (s Set) Verify(out []Sums, panel *layout.Panel, rows layout.Vector, spans []Span) error {
	p := (*raw.Panel)(unsafe.Pointer(panel))
	if p == nil || len(p.Index) == 0 || len(out) < len(spans) {
		return errArgument
	}
	return eachCall(rows, spans, func(lo, hi int) { s.verify(out[lo:], spans[lo:hi], rows.Terms, rows.Values, p) })
}
