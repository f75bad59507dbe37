package start

import (
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// strongTerms is how many of a row's terms count for the cover.
	strongTerms = 8
	// Every row counts as covered already to baseShare of the mean row's largest
	// value, since any centroid gives it something.
	baseShare = 0.15
	// A term's gain is raised by up to jitter, drawn from the seed.
	jitter = 0.1
	// The terms are picked on a sample of votersPerTerm rows for each, or of
	// fewVotersPerTerm where that is above manyVoters.
	votersPerTerm, fewVotersPerTerm, manyVoters = 1000, 100, 1 << 20
)

// feature is a term with a sign: twice the term, plus one for a negative value.
type feature = int32

// strengths is a row's strongest entries, strongest first, and zero where it has
// no more. Each is a 16-bit magnitude above the complement of its feature, so
// that ties go to the more frequent term.
type strengths [strongTerms]uint64

func strength(term int32, value float32) uint64 {
	bits := math.Float32bits(value)
	return uint64(int32(math.Float32frombits(bits&math.MaxInt32)*math.MaxUint16))<<32 | uint64(^(uint32(term)<<1 | bits>>31))
}

func strongest(terms []int32, values []float32, base uint16) (top strengths) {
	for h, term := range terms {
		if key := strength(term, values[h]); key > top[strongTerms-1] && uint16(key>>32) > base {
			for j, held := range &top {
				top[j], key = max(held, key), min(held, key)
			}
		}
	}
	return top
}

// cover picks k terms so that the rows are strong in them, and labels each row by
// its strongest picked term, or -1 if it has none. Where the terms run out, the
// least covered rows get clusters of their own. If those run out too, it has no labels. Collective.
func (m maker) cover() Start {
	peaks, _ := m.Sum(func(lo, hi int) (sum, _ int64) {
		for i := lo; i < hi; i++ {
			sum += m.Weighted(i, m.Rows.Peaks[i])
		}
		return sum, 0
	})
	base := uint16(baseShare * m.Real(peaks) / m.Heaviest / max(m.Mass, 0x1p-32) * math.MaxUint16)
	wanted := min(votersPerTerm*float64(m.k), max(manyVoters, fewVotersPerTerm*float64(m.k)))
	voters := ranks.All(m.Group, drawVoters(m.Data, wanted, base, m.stream(voting)))
	picked := pickFeatures(voters, 2*m.Terms.Dim(), m.k, base, m.Threads, m.stream(jittering))
	labels, covered := m.labelByFeatures(picked)
	if len(picked) == m.k {
		return Start{Labels: labels, Sketch: sketch(picked)}
	}
	return Start{Labels: m.addLoners(labels, covered, len(picked))}
}

// sketch returns a centroid of one term for each feature.
func sketch(features []feature) []layout.Vector {
	centroids := make([]layout.Vector, len(features))
	for c, f := range features {
		centroids[c] = layout.Vector{Terms: []int32{int32(uint32(f) >> 1)}, Values: []float32{float32(1 - 2*(f&1))}}
	}
	return centroids
}

// addLoners makes up the clusters from the given number to k, with one of the least
// covered rows each. It returns the labels, or nil if there are too few distinct rows. Collective.
func (m maker) addLoners(labels []int32, covered []uint16, have int) []int32 {
	// Each picked term keeps the row that is strongest in it.
	keepers := make([]int64, have)
	rank := func(i int) int64 { return int64(covered[i])<<47 | (m.First + int64(i)) }
	for i, label := range labels {
		if label >= 0 && m.Usable(i) {
			keepers[label] = max(keepers[label], rank(i))
		}
	}
	for at, theirs := range ranks.All(m.Group, keepers) {
		keepers[at%have] = max(keepers[at%have], theirs)
	}
	rows := m.Lowest(m.k-have, func(i int, _ float64) float64 {
		if labels[i] >= 0 && keepers[labels[i]] == rank(i) {
			return math.Inf(1)
		}
		return float64(covered[i]) + machine.Uniform(m.Random(m.stream(seeding), i))
	})
	for j, row := range rows {
		if i, here := m.Local(row); here {
			labels[i] = int32(have + j)
		}
	}
	if have+len(rows) < m.k {
		return nil
	}
	return labels
}

// labelByFeatures returns each row's strongest picked feature, or -1, and its magnitude there.
func (m maker) labelByFeatures(picked []feature) (labels []int32, covered []uint16) {
	clusterOf := machine.Filled[int32](m.Threads, 2*m.Terms.Dim(), -1)
	for c, f := range picked {
		clusterOf[f] = int32(c)
	}
	labels, covered = machine.Uncleared[int32](m.Rows.Rows()), machine.Uncleared[uint16](m.Rows.Rows())
	m.EachRange(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			terms, values := m.Rows.Row(i)
			var best uint64
			for h, term := range terms {
				key := strength(term, values[h])
				best = max(best, key&^uint64(clusterOf[^uint32(key)]>>31))
			}
			labels[i], covered[i] = -1, uint16(best>>32)
			if best != 0 {
				labels[i] = clusterOf[^uint32(best)]
			}
		}
	})
	return labels, covered
}
