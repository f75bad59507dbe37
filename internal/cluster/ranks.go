package cluster

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/layout"
)

// delta is a change to one term of a cluster's sum. Term 0 counts rows.
type delta struct {
	cluster, term int32
	amount        int64
}

// RoundEntries is about how much a rank sends at once: buffers of a few megabytes
// are used again and stay in the cache. Tests lower it.
var RoundEntries = 1 << 19

// rounds returns in how many ranges of clusters the ranks do an update. Collective.
func (p *Partition) rounds(touched []int32) int {
	if p.Group.Size() == 1 {
		return 1
	}
	entries := p.moves.Len() * (len(p.Rows.Values)/max(p.Rows.Rows(), 1) + 1)
	for _, c := range touched {
		entries += len(p.Centroids[c].Terms)
	}
	return p.roundsFor(entries)
}

// roundsFor returns in how many ranges of clusters this rank's entries, and the others', are sent. Collective.
func (p *Partition) roundsFor(entries int) int {
	if p.Group.Size() == 1 {
		return 1
	}
	most := slices.Max(ranks.All(p.Group, []int{entries}))
	return min(most/RoundEntries+1, len(p.Centroids))
}

// sendDeltas sends the changes to other ranks' clusters to their owners, and
// returns those received. Collective.
func (p *Partition) sendDeltas(theirs []int32) map[int32][][]delta {
	if p.Group.Size() == 1 {
		return nil
	}
	for w := range p.adders {
		a := &p.adders[w]
		a.outbox = machine.Reuse(a.outbox, p.Group.Size())
		for r := range a.outbox {
			a.outbox[r] = a.outbox[r][:0]
		}
	}
	p.each(theirs, func(a *adder, c int32) {
		a.outbox[p.owner(c)] = a.drain(a.outbox[p.owner(c)], c)
	})
	out := p.adders[0].outbox
	for w := 1; w < len(p.adders); w++ {
		for r := range out {
			out[r] = append(out[r], p.adders[w].outbox[r]...)
		}
	}
	received := map[int32][][]delta{}
	for _, deltas := range ranks.Exchange(p.Group, out) {
		for len(deltas) > 0 {
			c, n := deltas[0].cluster, 1
			for n < len(deltas) && deltas[n].cluster == c {
				n++
			}
			received[c], deltas = append(received[c], deltas[:n]), deltas[n:]
		}
	}
	return received
}

// shareCentroids sends this rank's changed clusters to all, and takes in theirs. Collective.
func (p *Partition) shareCentroids(mine []int32) {
	if p.Group.Size() == 1 {
		return
	}
	message := p.message[:0]
	for _, c := range mine {
		norm, lift := math.Float64bits(p.Norms[c]), math.Float64bits(p.lifts[c])
		message = append(message, c, int32(p.Sizes[c]), int32(p.Sizes[c]>>32), int32(norm), int32(norm>>32), int32(lift), int32(lift>>32))
		message = appendVector(message, p.Centroids[c])
	}
	p.message = message
	join := func(halves []int32) uint64 { return uint64(uint32(halves[0])) | uint64(halves[1])<<32 }
	for r, message := range ranks.Share(p.Group, message) {
		for r != p.Group.Rank() && len(message) > 0 {
			c := message[0]
			p.setAside(c)
			p.changed[c] = true
			p.Sizes[c] = int64(join(message[1:]))
			p.Norms[c] = math.Float64frombits(join(message[3:]))
			p.lifts[c] = math.Float64frombits(join(message[5:]))
			var centroid layout.Vector
			centroid, message = readVector(message[7:])
			p.replace(c, centroid)
		}
	}
}
