package start

import (
	"math"
	"sync"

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

// ballot is the votes for each feature, and how far the picks so far cover each voter.
type ballot struct {
	votes   machine.Buckets[vote]
	live    []int32  // of each feature: how many of its first votes may still raise a cover
	covered []uint16 // of each voter
	stream  uint64
}

func newBallot(voters []voter, features int, base uint16, threads int, stream uint64) *ballot {
	b := &ballot{live: machine.Filled[int32](threads, features, math.MaxInt32), covered: machine.Filled(threads, len(voters), base), stream: stream}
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
	return b
}

func (b *ballot) liveVotes(f feature) []vote {
	votes := b.votes.Of(f)
	return votes[:min(len(votes), int(b.live[f]))]
}

// gainOf returns what picking a feature would add to the cover, and drops its votes that can add nothing any more.
func (b *ballot) gainOf(f feature) float64 {
	votes, gain, live := b.liveVotes(f), int64(0), int64(0)
	for _, v := range votes {
		more := int64(v.value) - int64(b.covered[v.voter])
		adds := -more >> 63 // all ones, or zero
		gain += more & adds * int64(v.weight)
		votes[live] = v
		live -= adds
	}
	b.live[f] = int32(live)
	return float64(gain) * (1 + float64(jitter*machine.Uniform(machine.Mix(b.stream, uint64(f)))))
}

// bandShare is the width of a band of gains. In a narrow band, few features fall again before they are picked.
const bandShare = 0.05

// pickFeatures is greedy: each pick adds the most to the voters' cover. Gains only fall, so a feature whose last
// gain is below some bar need not be looked at. All workers bring the others up to date, and the picks are made among those.
func pickFeatures(voters []voter, features, k int, base uint16, threads int, stream uint64) (picked []feature) {
	b := newBallot(voters, features, base, threads, stream)
	used := b.votes.Used()
	all := make(offers, len(used))
	for at, f := range used {
		all[at] = offer{math.Inf(1), f, int32(at)}
	}
	for bar := math.Inf(1); len(picked) < k && bar > 0; {
		band, next := b.refresh(all, bar, threads)
		for at := len(band)/2 - 1; at >= 0; at-- {
			band.sink(at)
		}
		for len(picked) < k && len(band) > 0 && band[0].gain >= bar {
			head := &band[0]
			if now := b.gainOf(head.feature); now < head.gain {
				head.gain = now
			} else {
				picked, head.gain = append(picked, head.feature), 0
				for _, v := range b.liveVotes(head.feature) {
					b.covered[v.voter] = v.value
				}
			}
			all[head.place].gain = head.gain
			band.sink(0)
		}
		if len(band) > 0 {
			next = max(next, band[0].gain)
		}
		bar = (1 - bandShare) * next
	}
	return picked
}

// refresh brings the gains from some bar up to date. It returns the offers that still reach the bar, and the highest gain of the others.
func (b *ballot) refresh(all offers, bar float64, threads int) (band offers, highest float64) {
	var joining sync.Mutex
	// The first features have the most votes, so each job takes short runs from all over.
	const run = 16
	jobs := min(4*threads, 1+len(all)/4096)
	machine.For(threads, jobs, 1, func(_, job, _ int) {
		var reaching offers
		var below float64
		for at := job * run; at < len(all); at++ {
			o := &all[at]
			if o.gain >= bar {
				o.gain = b.gainOf(o.feature)
			}
			if o.gain >= bar {
				reaching = append(reaching, *o)
			} else if o.gain > below {
				below = o.gain
			}
			if at%run == run-1 {
				at += (jobs - 1) * run
			}
		}
		joining.Lock()
		defer joining.Unlock()
		band, highest = append(band, reaching...), max(highest, below)
	})
	return band, highest
}

// offer is a feature with its gain when that was last computed.
type offer struct {
	gain    float64
	feature feature
	place   int32 // among all offers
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
