package kernels

import (
	"math"

	"github.com/sivf-go/kmeans/layout"
)

// Dot sets out[i] to the similarity between a vector, given as a value for each
// term, and the row that spans[i] marks in rows. The rows may lie far apart.
func (s Set) Dot(out, dense []float32, rows layout.Vector, spans []Span) error {
	if len(out) < len(spans) || len(dense) > math.MaxInt32 {
		return errArgument
	}
	return eachCall(rows, spans, func(lo, hi int) { s.dot(out[lo:], spans[lo:hi], rows.Terms, rows.Values, dense) })
}
