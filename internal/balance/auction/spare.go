package auction

import "github.com/sivf-go/kmeans/internal/machine"

// spareSeats is the seats beyond the clusters' lower limits, taken together.
type spareSeats struct {
	free int // how many more may be taken
	// tournament has, from place k on, each cluster's lowest bid for a spare seat, with the cluster in
	// place of the row. Each earlier place i has the lower of the places 2i and 2i+1, so place 1 has the lowest.
	tournament []bid
}

func (s *spareSeats) reset(k, free int) {
	s.free = free
	s.tournament = machine.Reuse(s.tournament, 2*k)
	for place := range s.tournament {
		s.tournament[place] = bidOf(priceless, 0)
	}
}

// price is what a row must outbid to take a spare seat.
func (s *spareSeats) price() int32 {
	if s.free > 0 {
		return 0
	}
	return s.tournament[1].amount()
}

// cheapest returns the cluster with the lowest bid for a spare seat.
func (s *spareSeats) cheapest() int32 { return s.tournament[1].row() }

func (s *spareSeats) setLowest(c, amount int32) {
	place, winner := len(s.tournament)/2+int(c), bidOf(amount, c)
	for place > 0 && s.tournament[place] != winner {
		s.tournament[place] = winner
		winner = min(winner, s.tournament[place^1])
		place /= 2
	}
}

// enter is setLowest that leaves the tournament to replay. Workers may call it at once for different clusters.
func (s *spareSeats) enter(c, amount int32) {
	s.tournament[len(s.tournament)/2+int(c)] = bidOf(amount, c)
}

func (s *spareSeats) replay() {
	for place := len(s.tournament)/2 - 1; place > 0; place-- {
		s.tournament[place] = min(s.tournament[2*place], s.tournament[2*place+1])
	}
}
