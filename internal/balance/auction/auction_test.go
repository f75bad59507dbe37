package auction

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/shortlist"
)

func randomCase(random *rand.Rand, rows, k, most int) (offers []shortlist.List, seats []Seats) {
	offers = make([]shortlist.List, rows)
	for row := range offers {
		for _, c := range random.Perm(k)[:random.IntN(min(k, shortlist.Slots)+1)] {
			offers[row].Scores[offers[row].N] = float32(random.IntN(most))
			offers[row].Add(int32(c))
		}
	}
	for left := rows; len(seats) < k; {
		least := random.IntN(min(left, 2*rows/k) + 1)
		left -= least
		seats = append(seats, Seats{least, least + random.IntN(3)})
	}
	return offers, seats
}

// total returns the value of a seating, or -1 if it breaks a rule.
func total(offers []shortlist.List, seats []Seats, seating []int32) (sum int) {
	sizes, out := make([]int, len(seats)), 0
	for row, c := range seating {
		switch {
		case c == Out:
			out++
		case !offers[row].Has(c):
			return -1
		default:
			sizes[c]++
			sum += int(offers[row].Scores[offers[row].Place(c)])
		}
	}
	for c, size := range sizes {
		if out -= max(0, seats[c].Least-size); size > seats[c].Most || out < 0 {
			return -1
		}
	}
	return sum
}

func bestTotal(offers []shortlist.List, seats []Seats, seating []int32) (best int) {
	if len(seating) == len(offers) {
		return total(offers, seats, seating)
	}
	offer := offers[len(seating)]
	best = -1
	for _, c := range append(slices.Clone(offer.Clusters[:offer.N]), Out) {
		best = max(best, bestTotal(offers, seats, append(seating, c)))
	}
	return best
}

func TestTheTotalIsNearThatOfBruteForce(t *testing.T) {
	random, a := rand.New(rand.NewPCG(1, 2)), Auction{}
	var got, want int
	for trial := range 2000 {
		offers, seats := randomCase(random, 1+trial%7, 1+trial%4, 100_000)
		reached, best := total(offers, seats, a.Run(t.Context(), offers, seats, 1)), bestTotal(offers, seats, nil)
		if lost := best - reached; reached < 0 || lost > len(offers)*int(a.raise) {
			t.Fatalf("trial %d: the total is %d, and the best %d, with a last raise of %d", trial, reached, best, a.raise)
		}
		got, want = got+reached, want+best
	}
	if float64(got) < 0.999*float64(want) {
		t.Errorf("the totals add up to %d, and the best to %d", got, want)
	}
}

func TestRowsThatDoNotCareStillKeepTheLimits(t *testing.T) {
	random, a := rand.New(rand.NewPCG(3, 4)), Auction{}
	for _, most := range []int{1, 2, MostValue} {
		offers, seats := randomCase(random, 3000, 40, most)
		if total(offers, seats, a.Run(t.Context(), offers, seats, 1)) < 0 {
			t.Errorf("values below %d: the seating breaks a rule", most)
		}
	}
}

// Bidding one after the other is the yardstick here, which the test above holds against brute force.
func TestBiddingTogetherIsAsGoodOnAnyNumberOfThreads(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, most := range []int{3, 100_000} {
		offers, seats := randomCase(random, 5*leastTogether, 300, most)
		for c := range seats {
			seats[c].Most += c % 2 * 20
		}
		var inTurn Auction
		inTurn.begin(offers, seats, 50)
		bidders := make([]int32, len(offers))
		for row := range bidders {
			bidders[row] = int32(row)
		}
		for len(bidders) > 0 {
			bidders = inTurn.takeBids(bidders)
		}
		seating := new(Auction).Run(t.Context(), offers, seats, 50)
		got, want := total(offers, seats, seating), total(offers, seats, inTurn.seating())
		if got < 0 || most > 50 && float64(got) < 0.995*float64(want) {
			t.Errorf("values below %d: the total is %d, and %d in turn", most, got, want)
		}
		if !slices.Equal(seating, (&Auction{Threads: 7}).Run(t.Context(), offers, seats, 50)) {
			t.Errorf("values below %d: seven threads seat the rows otherwise", most)
		}
	}
}
