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
	voters := machine.Aligned[voter](len(rows))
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

// pickFeatures is greedy: each pick adds the most to the voters' cover. Gains
// only fall, so a feature is looked at again only when it heads the queue.
func pickFeatures(voters []voter, features, k int, base uint16, threads int, stream uint64) (picked []feature) {
	var votes machine.Buckets[vote]
	votes.Fill(threads, len(voters), features, func(sink *machine.Sink[vote], lo, hi int) {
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
		return float64(gain) * (1 + float64(jitter*machine.Uniform(machine.Mix(stream, uint64(f)))))
	}
	used := votes.Used()
	queue := make(offers, len(used))
	machine.For(threads, len(used), 256, func(_, lo, hi int) {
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
