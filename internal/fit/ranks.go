package fit

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/comm"
)

// delta is a change to one term of a cluster's sum. Term 0 counts rows.
type delta struct {
	cluster, term int32
	amount        int64
}

// roundEntries is about how much a rank sends at once: buffers of a few megabytes
// are used again and stay in the cache.
var roundEntries = 1 << 19

// rounds returns in how many ranges of clusters the ranks do an update.
func (s *clusters) rounds(touched []int32) int {
	if s.group.Size() == 1 {
		return 1
	}
	entries := len(s.moves) * (len(s.rows.Values)/max(s.rows.Rows(), 1) + 1)
	for _, c := range touched {
		entries += len(s.centroids[c].Terms)
	}
	return min(slices.Max(comm.All(s.group, []int{entries}))/roundEntries+1, len(s.centroids))
}

// sendDeltas sends the changes to other ranks' clusters to their owners, and
// returns those received.
func (s *clusters) sendDeltas(theirs []int32) map[int32][][]delta {
	if s.group.Size() == 1 {
		return nil
	}
	for w := range s.adders {
		a := &s.adders[w]
		a.outbox = slices.Grow(a.outbox[:0], s.group.Size())[:s.group.Size()]
		for r := range a.outbox {
			a.outbox[r] = a.outbox[r][:0]
		}
	}
	s.each(theirs, func(a *adder, c int32) {
		// The count goes even if zero: the owner must learn that rows moved.
		out := append(a.outbox[s.owner(c)], delta{c, 0, a.amounts[0]})
		a.amounts[0] = 0
		for _, term := range a.touched {
			if amount := a.amounts[term]; amount != 0 {
				out, a.amounts[term] = append(out, delta{c, term, amount}), 0
			}
		}
		a.outbox[s.owner(c)] = out
	})
	out := s.adders[0].outbox
	for w := 1; w < len(s.adders); w++ {
		for r := range out {
			out[r] = append(out[r], s.adders[w].outbox[r]...)
		}
	}
	received := map[int32][][]delta{}
	for _, deltas := range comm.Exchange(s.group, out) {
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

// shareCentroids sends this rank's changed clusters to all, and takes in theirs.
func (s *clusters) shareCentroids(mine []int32) {
	if s.group.Size() == 1 {
		return
	}
	message := s.message[:0]
	for _, c := range mine {
		norm := math.Float64bits(s.norms[c])
		message = append(message, c, int32(s.sizes[c]), int32(s.sizes[c]>>32), int32(norm), int32(norm>>32))
		message = appendVector(message, s.centroids[c])
	}
	s.message = message
	join := func(halves []int32) uint64 { return uint64(uint32(halves[0])) | uint64(halves[1])<<32 }
	for r, message := range comm.Share(s.group, message) {
		for r != s.group.Rank() && len(message) > 0 {
			c := message[0]
			s.setAside(c)
			s.changed = append(s.changed, c)
			s.sizes[c], s.norms[c] = int64(join(message[1:])), math.Float64frombits(join(message[3:]))
			message = takeVector(&s.centroids[c], message[5:])
		}
	}
}
