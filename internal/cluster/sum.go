package cluster

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// sum is a cluster's integer sum. A term's total is nearly the centroid's value times the norm,
// so only the difference, its residue, is stored. That takes a quarter or half of the room.
type sum struct {
	squares squares
	push    push
	// The residues lie beside the centroid's terms, in one of these.
	narrow []int16
	wide   []int32 // enough for any norm below 2^54
}

// narrowNorm is a norm up to which float32's rounding leaves residues of 16 bits.
const narrowNorm = 1 << 38

// apply adds the adder's changes to a cluster, and leaves the adder zero. Only
// the terms that have changes are looked up. All others are just scaled, in place.
func (p *Partition) apply(a *adder, c int32) {
	p.Sizes[c] += a.amounts[0]
	a.amounts[0] = 0
	s, centroid, oldNorm := &p.sums[c], &p.Centroids[c], p.Norms[c]*p.one
	share := p.pushShare
	if p.Sizes[c] < leastToPush {
		share = 0
	}
	a.replacePush(s, share)
	p.gain.Add(a.collect(*centroid, s, oldNorm))
	p.lifts[c] = a.lift(s) / p.one
	norm := s.squares.norm()
	p.Norms[c] = norm / p.one
	if norm == 0 {
		*s = sum{}
		return
	}
	if oldNorm == 0 { // The centroid did not come from a sum.
		*centroid = layout.Vector{}
	}
	if s.wide == nil && max(norm, oldNorm) > narrowNorm {
		s.wide = make([]int32, len(s.narrow))
		for h, residue := range s.narrow {
			s.wide[h] = int32(residue)
		}
		s.narrow = nil
	}
	if s.wide != nil {
		rewrite(a, centroid, &s.wide, oldNorm, norm)
	} else {
		rewrite(a, centroid, &s.narrow, oldNorm, norm)
	}
	if p.OnChange != nil {
		a.change.Scale, a.change.Scaled = float32(oldNorm/norm), *centroid
		p.OnChange(a.worker, c, &a.change)
	}
}

// residue returns that of the centroid's entry h.
func (s *sum) residue(h int32) int64 {
	if s.wide != nil {
		return int64(s.wide[h])
	}
	return int64(s.narrow[h])
}

// split returns a term's value in a centroid of the given norm, and what that leaves of its total.
func split(total int64, norm, inverse float64) (value float32, residue int64) {
	value = float32(float64(total) * inverse)
	return value, total - whole(value, norm)
}

func whole(value float32, norm float64) int64 { return int64(float64(value) * norm) }

// rewrite gives a centroid its new norm, and the totals that the adder has collected.
func rewrite[R int16 | int32](a *adder, centroid *layout.Vector, residues *[]R, oldNorm, norm float64) {
	inverse := 1 / norm
	rescale(centroid.Values, *residues, oldNorm, norm, inverse)

	n := len(centroid.Terms)
	room := n + len(a.totals) - len(a.places)
	terms, values, rests := refit(centroid.Terms, room), refit(centroid.Values, room), refit(*residues, room)
	after := machine.Reuse(a.change.After, len(a.totals))
	for j, total := range a.totals {
		h := n + j - len(a.places) // New terms go at the end.
		if j < len(a.places) {
			h = int(a.places[j])
		}
		value, residue := split(total, norm, inverse)
		terms[h] = a.change.Terms[j]
		values[h] = value
		rests[h] = R(residue)
		after[j] = value
	}
	// A term whose total is now zero is removed, by moving the last entry into its place.
	// Going from the back makes sure that the moved entry is not itself to be removed.
	for j, h := range slices.Backward(a.places) {
		if a.totals[j] == 0 {
			room--
			terms[h] = terms[room]
			values[h] = values[room]
			rests[h] = rests[room]
		}
	}
	centroid.Terms = refit(terms, room)
	centroid.Values = refit(values, room)
	*residues = refit(rests, room)
	a.change.After = after
}

func rescale[R int16 | int32](values []float32, residues []R, oldNorm, norm, inverse float64) {
	residues = residues[:len(values)]
	for h, old := range values {
		value, residue := split(whole(old, oldNorm)+int64(residues[h]), norm, inverse)
		values[h], residues[h] = value, R(residue)
	}
}
