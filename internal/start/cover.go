package start

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/internal/mem"
	"github.com/sivf-go/kmeans/internal/par"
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
	// The terms are picked on a sample of votersPerTerm rows for each, or of a tenth
	// as many where that is above manyVoters.
	votersPerTerm, manyVoters = 1000, 1 << 20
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

// voter is a row that takes part in picking the terms.
type voter struct {
	features [strongTerms]feature
	values   [strongTerms]uint16 // 0 where the row has no more
	weight   float32
}

// vote is a voter's entry in a feature's list.
type vote struct {
	voter         int32
	value, weight uint16
}

// cover picks k terms so that the rows are strong in them, and labels each row by
// its strongest picked term, or -1 if it has none. Where the terms run out, the
// least covered rows get clusters of their own. If those run out too, it has no labels.
func (m maker) cover() Start {
	peaks, _ := m.Sum(func(lo, hi int) (sum, _ int64) {
		for i := lo; i < hi; i++ {
			sum += m.Weighted(i, m.Rows.Peaks[i])
		}
		return sum, 0
	})
	base := uint16(baseShare * m.Real(peaks) / m.Heaviest / m.Mass * math.MaxUint16)
	wanted := votersPerTerm * float64(m.k)
	voters := comm.All(m.Group, drawVoters(m.Data, min(wanted, max(manyVoters, wanted/10)), base, m.stream(-3)))
	picked := pickFeatures(voters, 2*m.Terms.Dim(), m.k, base, m.Threads, m.stream(-4))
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
// covered rows each. It returns the labels, or nil if there are too few distinct rows.
func (m maker) addLoners(labels []int32, covered []uint16, have int) []int32 {
	// Each picked term keeps the row that is strongest in it.
	strongest := make([]int64, have)
	rank := func(i int) int64 { return int64(covered[i])<<47 | (m.First + int64(i)) }
	for i, label := range labels {
		if label >= 0 && m.Usable(i) {
			strongest[label] = max(strongest[label], rank(i))
		}
	}
	for at, theirs := range comm.All(m.Group, strongest) {
		strongest[at%have] = max(strongest[at%have], theirs)
	}
	rows := m.Lowest(m.k-have, func(i int, _ float64) float64 {
		if labels[i] >= 0 && strongest[labels[i]] == rank(i) {
			return math.Inf(1)
		}
		return float64(covered[i]) + exact.Uniform(m.Random(m.stream(0), i))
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
	clusterOf := slices.Repeat([]int32{-1}, 2*m.Terms.Dim())
	for c, f := range picked {
		clusterOf[f] = int32(c)
	}
	labels, covered = make([]int32, m.Rows.Rows()), make([]uint16, m.Rows.Rows())
	m.EachRange(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			terms, values := m.Rows.Row(i)
			var best uint64
			for h, term := range terms {
				key := strength(term, values[h])
				best = max(best, key&^uint64(clusterOf[^uint32(key)]>>31))
			}
			if labels[i], covered[i] = -1, uint16(best>>32); best != 0 {
				labels[i] = clusterOf[^uint32(best)]
			}
		}
	})
	return labels, covered
}

// drawVoters returns this rank's part of about n rows.
func drawVoters(d *cluster.Data, n float64, base uint16, stream uint64) []voter {
	rows, weigh := d.Draw(n, stream)
	voters := mem.Aligned[voter](len(rows))
	par.For(d.Threads, len(rows), 1024, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			terms, values := d.Rows.Row(int(rows[j]))
			voters[j].weight = float32(weigh(rows[j]))
			for place, key := range strongest(terms, values, base) {
				voters[j].features[place], voters[j].values[place] = feature(^uint32(key)), uint16(key>>32)
			}
		}
	})
	return voters
}

// pickFeatures is greedy: each pick adds the most to the voters' cover. Gains
// only fall, so a feature is looked at again only when it heads the queue.
func pickFeatures(voters []voter, features, k int, base uint16, threads int, stream uint64) (picked []feature) {
	var votes par.Buckets[vote]
	votes.Fill(threads, len(voters), features, func(sink *par.Sink[vote], lo, hi int) {
		for i := lo; i < hi; i++ {
			v := &voters[i]
			weight := uint16(math.Ceil(float64(v.weight) * math.MaxUint16))
			for place := 0; place < strongTerms && v.values[place] > 0; place++ {
				sink.Add(v.features[place], vote{int32(i), v.values[place], weight})
			}
		}
	})
	covered := slices.Repeat([]uint16{base}, len(voters))
	gainOf := func(f feature) float64 {
		var gain int64
		for _, v := range votes.Of(f) {
			more := int64(v.value) - int64(covered[v.voter])
			gain += more &^ (more >> 63) * int64(v.weight)
		}
		return float64(gain) * (1 + float64(jitter*exact.Uniform(exact.Mix(stream, uint64(f)))))
	}
	used := votes.Used()
	queue := make(offers, len(used))
	par.For(threads, len(used), 256, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			queue[j] = offer{gainOf(used[j]), used[j]}
		}
	})
	for at := len(queue)/2 - 1; at >= 0; at-- {
		queue.sink(at)
	}
	for len(picked) < k && len(queue) > 0 && queue[0].gain > 0 {
		head := &queue[0]
		if now := gainOf(head.feature); now < head.gain {
			head.gain = now
		} else {
			picked, head.gain = append(picked, head.feature), 0
			for _, v := range votes.Of(head.feature) {
				covered[v.voter] = max(covered[v.voter], v.value)
			}
		}
		queue.sink(0)
	}
	return picked
}

// offer is a feature with its gain when that was last computed.
type offer struct {
	gain    float64
	feature feature
}

func (a offer) beats(b offer) bool {
	return a.gain > b.gain || a.gain == b.gain && a.feature < b.feature
}

// offers is a binary heap, best first.
type offers []offer

// sink moves an offer down to where it belongs.
func (q offers) sink(at int) {
	for child := 2*at + 1; child < len(q); at, child = child, 2*child+1 {
		if child+1 < len(q) && q[child+1].beats(q[child]) {
			child++
		}
		if !q[child].beats(q[at]) {
			return
		}
		q[at], q[child] = q[child], q[at]
	}
}
