package auction

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
)

// In a round that is taken together, all rows choose at the same prices, and each cluster then keeps its highest
// bids by itself. Which bids those are does not depend on their order, nor so on the number of workers.

// leastTogether is the fewest bidders that repay a round that is taken together.
const leastTogether = 1 << 12

// round is the scratch memory of such rounds.
type round struct {
	choices []choice             // of each bidder
	bids    machine.Buckets[bid] // by cluster
	workers []roundWorker
}

type choice struct{ cluster, amount int32 }

type roundWorker struct {
	outbid     []int32
	spareTaken int
	fetched    int32
	_          machine.Padding
}

// takeBidsTogether is takeBids for many rows.
func (a *Auction) takeBidsTogether(bidders []int32) (outbid []int32) {
	const batch = 32
	r := &a.round
	r.choices = machine.Resize(r.choices, len(bidders))
	r.workers = machine.Reuse(r.workers, a.Threads)
	machine.For(a.Threads, len(bidders), 32*batch, func(w, lo, hi int) {
		for at := lo; at < hi; at++ {
			if at%batch == 0 {
				r.workers[w].fetched ^= a.fetch(bidders[at:min(at+batch, hi)])
			}
			r.choices[at].cluster, r.choices[at].amount = a.choose(bidders[at])
		}
	})
	r.bids.Fill(a.Threads, len(bidders), len(a.seats), func(sink *machine.Sink[bid], lo, hi int) {
		for at := lo; at < hi; at++ {
			if chosen := r.choices[at]; chosen.cluster != Out {
				sink.Add(chosen.cluster, bidOf(chosen.amount, bidders[at]))
			}
		}
	})
	sparePrice := a.spare.price()
	machine.For(a.Threads, len(a.seats), 1+len(a.seats)/(16*a.Threads), func(w, lo, hi int) {
		for c := int32(lo); c < int32(hi); c++ {
			a.keepHighest(&r.workers[w], c, sparePrice)
		}
	})
	outbid = bidders[:0]
	for w := range r.workers {
		worker := &r.workers[w]
		outbid = append(outbid, worker.outbid...)
		a.spare.free -= worker.spareTaken
		worker.outbid, worker.spareTaken = worker.outbid[:0], 0
	}
	a.spare.replay()
	for ; a.spare.free < 0; a.spare.free++ {
		outbid = append(outbid, a.unseatCheapest().row())
	}
	if len(outbid) < leastTogether { // From now on the order counts.
		slices.Sort(outbid)
	}
	return outbid
}

// keepHighest enters the round's bids for a cluster. It may take more spare seats than are free, but none below their price.
func (a *Auction) keepHighest(w *roundWorker, c, sparePrice int32) {
	offered := a.round.bids.Of(c)
	if len(offered) == 0 {
		return
	}
	held, seats := a.held[c], a.seats[c]
	spareBefore := max(len(held)-seats.Least, 0)
	for _, b := range offered {
		switch {
		case len(held) < seats.Least || len(held) < seats.Most && (len(held) == 0 || min(b, held[0]).amount() >= sparePrice):
			held.add(b)
		case b > held[0]:
			w.outbid = append(w.outbid, held.replaceLowest(b).row())
		default:
			w.outbid = append(w.outbid, b.row())
		}
	}
	a.held[c] = held
	w.spareTaken += max(len(held)-seats.Least, 0) - spareBefore
	a.setPrice(c)
	a.spare.enter(c, a.lowestSpare(c))
}
