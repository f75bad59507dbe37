package start

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
)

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

// drawVoters returns this rank's part of about n rows.
func drawVoters(d *cluster.Data, n float64, base uint16, stream uint64) []voter {
	rows, weigh := d.Draw(n, stream)
	voters := machine.Uncleared[voter](len(rows))
	machine.For(d.Threads, len(rows), 1024, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			terms, values := d.Rows.Row(int(rows[j]))
			voters[j].weight = float32(weigh(rows[j]))
			for place, key := range strongest(terms, values, base) {
				voters[j].features[place] = feature(^uint32(key))
				voters[j].values[place] = uint16(key >> 32)
			}
		}
	})
	return voters
}

// ballot is the votes for each feature, and what picking it would add to the voters' cover.
type ballot struct {
	voters  []voter
	votes   machine.Buckets[vote]
	covered []uint16 // of each voter
	gains   []int64  // of each feature

	raised  []vote // scratch of pick
	fetched uint16 // keeps the compiler from dropping the reads of pick
}

func newBallot(voters []voter, features int, base uint16, threads int) *ballot {
	b := &ballot{voters: voters, covered: machine.Filled(threads, len(voters), base), gains: machine.Uncleared[int64](features)}
	// The number of workers follows that of the votes.
	b.votes.Fill(threads, len(voters)*strongTerms, features, func(sink *machine.Sink[vote], lo, hi int) {
		for i := lo / strongTerms; i < hi/strongTerms; i++ {
			v := &voters[i]
			weight := uint16(math.Ceil(float64(v.weight) * math.MaxUint16))
			for place := 0; place < strongTerms && v.values[place] > 0; place++ {
				sink.Add(v.features[place], vote{int32(i), v.values[place], weight})
			}
		}
	})
	machine.For(threads, features, 1024, func(_, lo, hi int) {
		for f := lo; f < hi; f++ {
			var gain int64
			for _, v := range b.votes.Of(feature(f)) {
				gain += int64(v.value-base) * int64(v.weight)
			}
			b.gains[f] = gain
		}
	})
	return b
}

// pick raises the cover of a feature's voters, and takes what they have got off the gains of their features.
func (b *ballot) pick(f feature) {
	votes := b.votes.Of(f)
	raised, n := machine.Reuse(b.raised, len(votes)), 0
	for _, v := range votes {
		raised[n] = v
		n += int(uint32(int32(b.covered[v.voter])-int32(v.value)) >> 31)
	}
	b.raised = raised
	for some := range slices.Chunk(raised[:n], 32) {
		for _, v := range some { // The voters lie far apart. In a loop that does nothing else, the misses overlap.
			b.fetched ^= uint16(b.voters[v.voter].features[0]) ^ b.voters[v.voter].values[strongTerms-1]
		}
		for _, v := range some {
			own, before := &b.voters[v.voter], b.covered[v.voter]
			for place, value := range &own.values { // A feature that loses nothing is taken for the first, which is in the cache.
				loss := min(int64(value), int64(v.value)) - int64(before)
				loses := -loss >> 63
				b.gains[int64(own.features[place])&loses] -= loss & loses * int64(v.weight)
			}
			b.covered[v.voter] = v.value
		}
	}
}

// pickFeatures is greedy: each pick adds the most to the voters' cover. Gains
// only fall, so a feature moves in the queue only when it heads it.
func pickFeatures(voters []voter, features, k int, base uint16, threads int, stream uint64) (picked []feature) {
	b := newBallot(voters, features, base, threads)
	gainOf := func(f feature) float64 {
		return float64(b.gains[f]) * (1 + float64(jitter*machine.Uniform(machine.Mix(stream, uint64(f)))))
	}
	used := b.votes.Used()
	queue := make(offers, len(used))
	for j, f := range used {
		queue[j] = offer{gainOf(f), f}
	}
	for at := len(queue)/2 - 1; at >= 0; at-- {
		queue.sink(at)
	}
	for len(picked) < k && len(queue) > 0 && queue[0].gain > 0 {
		head := &queue[0]
		if gainOf(head.feature) == head.gain {
			picked = append(picked, head.feature)
			b.pick(head.feature)
		}
		head.gain = gainOf(head.feature)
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
