// Package auction seats rows in clusters of limited size, by an ascending auction after Bertsekas.
//
// Say that A has one seat and B has room, and that the rows value them so:
//
//	     A   B
//	x    9   7
//	y    8   2
//
// A row bids for its best cluster by its margin over the second best. So x bids 2 for A, and y bids
// 6 and takes the seat. At the price 6, A is worth only 3 to x, which goes to B. A row may also stay
// out, which is worth 0. The values then add up to the most that the limits allow, but for the raise
// that each bid adds so that the auction ends.
//
// Lower limits need no second auction. A cluster's seats beyond its lower limit are spare, and only so
// many of all spare seats may be taken as leaves enough rows for the others. Once those are taken, the
// lowest bid for any spare seat is the price of all.
//
// While many rows have no seat, they all bid at once (together.go). The last few bid in a fixed order.
// All amounts are integers, so the result is the same everywhere.
package auction

import (
	"context"
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/shortlist"
)

const (
	// MostValue is the highest value of an offer.
	MostValue = 1 << 28
	// Out is the cluster of a row that has no seat.
	Out = -1
)

// Seats is how many rows a cluster must get, and how many it may get.
type Seats struct{ Least, Most int }

// Auction keeps its memory from run to run.
type Auction struct {
	Threads int // 0 counts as 1

	offers []shortlist.List
	seats  []Seats
	held   []bids  // of each cluster
	prices []price // likewise
	spare  spareSeats
	raise  int32

	round   round
	fetched int32 // keeps the compiler from dropping the reads of fetch
}

// price is the range of what a seat in a cluster costs. Within it, that is the price of a spare seat.
type price struct{ least, most int32 }

// Run returns each row's cluster, or Out. The scores of the offers are values from 0 to MostValue, of which the
// whole part counts. No cluster gets more rows than it may, and at least as many rows stay out as the
// clusters lack. A bid exceeds what it must by raise, at first. If ctx ends, the result is void.
func (a *Auction) Run(ctx context.Context, offers []shortlist.List, seats []Seats, raise int32) []int32 {
	a.begin(offers, seats, raise)
	bidders := machine.Uncleared[int32](len(offers))
	for row := range bidders {
		bidders[row] = int32(row)
	}
	// Rows that hardly care would outbid each other for long, so the raise grows with the work done.
	untilDoubling := 2 * len(offers)
	for len(bidders) > 0 && ctx.Err() == nil {
		untilDoubling -= len(bidders)
		if len(bidders) >= leastTogether {
			bidders = a.takeBidsTogether(bidders)
		} else {
			bidders = a.takeBids(bidders)
		}
		if untilDoubling <= 0 {
			untilDoubling = len(offers) / 2
			a.raise = min(2*a.raise, MostValue)
		}
	}
	return a.seating()
}

func (a *Auction) begin(offers []shortlist.List, seats []Seats, raise int32) {
	a.Threads = max(a.Threads, 1)
	a.offers = offers
	a.seats = seats
	a.raise = raise
	if len(a.held) != len(seats) {
		a.held = make([]bids, len(seats))
		a.prices = make([]price, len(seats))
	}
	spare := len(offers)
	for c := range int32(len(seats)) {
		a.held[c] = a.held[c][:0]
		a.setPrice(c)
		spare -= seats[c].Least
	}
	a.spare.reset(len(seats), spare)
}

// takeBids has each row bid, and returns those that were outbid, in the same memory.
func (a *Auction) takeBids(bidders []int32) (outbid []int32) {
	const batch = 32
	outbid = bidders[:0]
	for at, row := range bidders {
		if at%batch == 0 {
			a.fetched ^= a.fetch(bidders[at:min(at+batch, len(bidders))])
		}
		c, amount := a.choose(row)
		if c == Out {
			continue
		}
		if loser := a.seat(c, bidOf(amount, row)); loser != noBid {
			outbid = append(outbid, loser.row())
		}
	}
	return outbid
}

// fetch reads the offers of some rows, which lie far apart. In a loop that does nothing else, the misses overlap.
func (a *Auction) fetch(rows []int32) (fetched int32) {
	for _, row := range rows {
		fetched ^= a.offers[row].N
	}
	return fetched
}

// choose returns the cluster that is worth most to a row at the present prices, and its bid for that.
func (a *Auction) choose(row int32) (cluster, amount int32) {
	offer, sparePrice := &a.offers[row], a.spare.price()
	best, first, second := 0, int32(-1), int32(0)
	for slot, c := range offer.Clusters[:offer.N] {
		net := int32(offer.Scores[slot]) - max(a.prices[c].least, min(a.prices[c].most, sparePrice))
		second = max(second, min(first, net))
		if net > first {
			best, first = slot, net
		}
	}
	if first < 0 {
		return Out, 0
	}
	return offer.Clusters[best], int32(offer.Scores[best]) - second + a.raise
}

// seat enters a bid for a cluster, and returns the one that loses its seat by that, if any.
func (a *Auction) seat(c int32, b bid) (loser bid) {
	held := &a.held[c]
	if len(*held) == a.seats[c].Most {
		loser = held.replaceLowest(b)
		a.update(c)
		return loser
	}
	held.add(b)
	a.update(c)
	switch {
	case len(*held) <= a.seats[c].Least:
		return noBid
	case a.spare.free > 0:
		a.spare.free--
		return noBid
	}
	return a.unseatCheapest()
}

// unseatCheapest takes the lowest of all bids for a spare seat away.
func (a *Auction) unseatCheapest() bid {
	cheapest := a.spare.cheapest()
	loser := a.held[cheapest].takeLowest()
	a.update(cheapest)
	return loser
}

// update follows a change to a cluster's bids.
func (a *Auction) update(c int32) {
	a.setPrice(c)
	a.spare.setLowest(c, a.lowestSpare(c))
}

// lowestSpare returns a cluster's lowest bid for a spare seat.
func (a *Auction) lowestSpare(c int32) int32 {
	if len(a.held[c]) > a.seats[c].Least {
		return a.held[c][0].amount()
	}
	return priceless
}

// priceless is above every bid.
const priceless = math.MaxInt32 / 2

// setPrice knows three cases: a seat is free for the taking; a row must outbid a
// member; or it may do either that or take a spare seat.
func (a *Auction) setPrice(c int32) {
	held, lowest := a.held[c], int32(priceless)
	if len(held) > 0 {
		lowest = held[0].amount()
	}
	switch {
	case len(held) < a.seats[c].Least:
		a.prices[c] = price{0, 0}
	case len(held) == a.seats[c].Most:
		a.prices[c] = price{lowest, lowest}
	default:
		a.prices[c] = price{0, lowest}
	}
}

func (a *Auction) seating() []int32 {
	clusters := machine.Filled[int32](a.Threads, len(a.offers), Out)
	for c, held := range a.held {
		for _, b := range held {
			clusters[b.row()] = int32(c)
		}
	}
	return clusters
}
