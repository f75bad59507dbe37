package leads

import (
	"math"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// notebook is one worker's part of the notes.
type notebook struct {
	table    *layout.Changes
	used     bool          // in this update
	change   layout.Vector // of the centroid in hand, without the faint entries
	outgrown layout.Vector // likewise
	places   []int32
	_        machine.Padding
}

// sift sets the book's change and outgrown.
func (b *notebook) sift(how *csr.Change, faint float32) {
	b.change = layout.Vector{Terms: b.change.Terms[:0], Values: b.change.Values[:0]}
	b.outgrown = layout.Vector{Terms: b.outgrown.Terms[:0], Values: b.outgrown.Values[:0]}
	for j, term := range how.Terms {
		before, after := how.Before[j], how.After[j]
		if magnitude(after-before) > faint {
			push(&b.change, term, after-before)
		}
		if before == 0 || levelOf(after) > levelOf(before) {
			push(&b.outgrown, term, after)
		}
	}
	// The other values were only scaled. Each has changed by growth times its new size, with
	// a rounding error of wobble, and for most that is too faint to note. The terms above are
	// met here again, which does no harm: a second change for a term only loosens the bounds.
	growth := 1 - 1/how.Scale
	wobble := (1 + magnitude(growth)) * 0x1p-20
	lowest, highest := growth-wobble, growth+wobble
	telling := faint / max(-lowest, highest)
	if highest > 0 {
		telling = min(telling, 0.99/layout.Unit)
	}
	shares, least := [...]float32{min(lowest, 0), max(highest, 0)}, max(0, 1-highest)
	for _, h := range b.placesAbove(how.Scaled.Values, telling) {
		term, value := how.Scaled.Terms[h], how.Scaled.Values[h]
		for _, share := range shares {
			if magnitude(share*value) > faint {
				push(&b.change, term, share*value)
			}
		}
		if levelOf(value) > levelOf(least*value) {
			push(&b.outgrown, term, value)
		}
	}
}

// placesAbove returns where the values' magnitudes exceed a floor. It does not
// branch on that, which would mispredict.
func (b *notebook) placesAbove(values []float32, floor float32) []int32 {
	places, n, floorBits := machine.Reuse(b.places, len(values)+1), 0, math.Float32bits(floor)
	for h, value := range values {
		places[n] = int32(h)
		n += int((floorBits - math.Float32bits(value)&math.MaxInt32) >> 31)
	}
	b.places = places
	return places[:n]
}

func magnitude(x float32) float32 { return math.Float32frombits(math.Float32bits(x) & math.MaxInt32) }

// levelOf is the step of a table of maxima that a value lies in.
func levelOf(x float32) int32 { return int32(magnitude(x) * layout.Unit) }

func push(v *layout.Vector, term int32, value float32) {
	v.Terms = append(v.Terms, term)
	v.Values = append(v.Values, value)
}
