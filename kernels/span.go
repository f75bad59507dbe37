package kernels

import (
	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

// Span is a row's place in arrays of terms and values.
type Span struct{ Start, End int64 }

// eachCall checks the spans, and hands them out in runs that are short enough
// for one call into assembly. No run is empty.
func eachCall(rows layout.Vector, spans []Span, call func(lo, hi int)) error {
	if len(rows.Terms) != len(rows.Values) {
		return errArgument
	}
	done, work := 0, int64(0)
	for i, span := range spans {
		if span.Start < 0 || span.Start > span.End || span.End > int64(len(rows.Terms)) {
			return errArgument
		}
		work += span.End - span.Start + raw.Lanes
		if work >= callWork || i == len(spans)-1 {
			call(done, i+1)
			done, work = i+1, 0
		}
	}
	return nil
}
