package kernels

import (
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

// Span is a row's place in arrays of terms and values.
type Span struct{ Start, End int64 }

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
	if p == nil || len(p.Index) == 0 || len(out) < len(spans) || len(rows.Terms) != len(rows.Values) {
		return errArgument
	}
	done, work := 0, int64(0)
	for i, span := range spans {
		if span.Start < 0 || span.Start > span.End || span.End > int64(len(rows.Terms)) {
			return errArgument
		}
		if work += span.End - span.Start + raw.Lanes; work >= callWork || i == len(spans)-1 {
			s.verify(out[done:], spans[done:i+1], rows.Terms, rows.Values, p)
			done, work = i+1, 0
		}
	}
	return nil
}
