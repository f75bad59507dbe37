package kernels

import (
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

// callWork caps the steps of one call into assembly, which cannot be preempted.
const callWork = 1 << 20

// scanTerms is the most terms that the assembly has room for in one call.
const scanTerms = 64

// Segment is the part of each list that a scan covers.
type Segment int

// The segments of an inverted file.
const (
	Whole Segment = iota // every vector: up to mf, in the symbols of SIVF's paper
	Front                // the front vectors: up to mf0
	Back                 // from mf0 to mf
)

// extent is a segment as two fields of a raw.Head, and as a range of slots.
type extent struct{ from, to, lo, hi int }

// Scan adds to scores[slot] the row's similarity to each vector in the segment.
// scores needs file.Slots() elements. [Set.BestSlot] then finds the best vector.
func (s Set) Scan(scores []float32, file *layout.InvertedFile, row layout.Vector, segment Segment) error {
	if file == nil || len(scores) < file.Slots() || len(row.Terms) != len(row.Values) || segment < Whole || segment > Back {
		return errArgument
	}
	f := (*raw.InvertedFile)(unsafe.Pointer(file))
	e := extent{0, 2, 0, f.Stride}
	switch segment {
	case Front:
		e.to, e.hi = 1, f.Back
	case Back:
		e.from, e.lo = 1, f.Back
	}
	if e.lo == e.hi {
		return nil
	}
	step := min(1+callWork/f.Stride, scanTerms)
	for h := 0; h < len(row.Terms); h += step {
		end := min(h+step, len(row.Terms))
		s.scan(scores, row.Terms[h:end], row.Values[h:end], f, e)
	}
	return nil
}

// BestSlot returns the first slot with the largest score among the segment's
// vectors. It returns -1 if there is none, or the scores are too few for the file.
func (s Set) BestSlot(scores []float32, file *layout.InvertedFile, segment Segment) int {
	if file == nil || len(scores) < file.Slots() {
		return -1
	}
	f, best := (*raw.InvertedFile)(unsafe.Pointer(file)), -1
	if segment == Whole || segment == Front {
		best = s.Best(scores[:f.Vectors[0]])
	}
	if (segment == Whole || segment == Back) && f.Vectors[1] > 0 {
		if slot := f.Back + s.Best(scores[f.Back:][:f.Vectors[1]]); best < 0 || scores[slot] > scores[best] {
			best = slot
		}
	}
	return best
}

// Best returns the first place of the largest score, or -1 if there is none. For a
// scan's buffer use [Set.BestSlot]: the zeros of its padding would beat negative scores.
func (s Set) Best(scores []float32) int {
	if len(scores) == 0 {
		return -1
	}
	best := 0
	for at := 0; at < len(scores); {
		n := min(len(scores)-at, callWork)
		found := at
		if n >= raw.Lanes {
			n -= n % raw.Lanes
			found += s.best(scores[at : at+n])
		} else {
			found += bestGeneric(scores[at:])
		}
		if scores[found] > scores[best] {
			best = found
		}
		at += n
	}
	return best
}
