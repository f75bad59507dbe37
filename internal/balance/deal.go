package balance

import (
	"cmp"
	"slices"

	"github.com/sivf-go/kmeans/internal/balance/auction"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// dealOut seats the rows that no auction has. Collective.
func (b *Balancer) dealOut(r *round) {
	former := make([]int32, len(r.waiting))
	for j, i := range r.waiting {
		former[j] = b.partition.Labels[i]
	}
	b.seat(r, deal(ranks.All(b.partition.Group, former), r.seats))
}

// deal returns a cluster for each row, of which it knows only the former one. A row stays there if it can.
// The others keep together as far as they can, so a cluster that is far too large is cut into pieces.
func deal(former []int32, seats []auction.Seats) []int32 {
	seats = slices.Clone(seats)
	spare := len(former)
	for _, s := range seats {
		spare -= s.Least
	}
	take := func(c int32) (taken bool) {
		switch s := &seats[c]; {
		case s.Least > 0:
			s.Least--
		case s.Most > 0 && spare > 0:
			spare--
		default:
			return false
		}
		seats[c].Most--
		return true
	}
	seating := slices.Clone(former)
	var leaving []int32
	for row, c := range former {
		if c < 0 || !take(c) {
			leaving = append(leaving, int32(row))
		}
	}
	slices.SortStableFunc(leaving, func(a, b int32) int { return cmp.Compare(former[a], former[b]) })
	// The emptiest clusters come first, where strangers do least harm.
	order := make([]int32, len(seats))
	for c := range order {
		order[c] = int32(c)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(seats[b].Most, seats[a].Most) })
	for _, row := range leaving {
		for !take(order[0]) {
			order = order[1:]
		}
		seating[row] = order[0]
	}
	return seating
}
