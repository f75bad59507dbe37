package start

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/machine"
)

// pickByBruteForce computes every gain anew for each pick.
func pickByBruteForce(voters []voter, features, k int, base uint16, stream uint64) (picked []feature) {
	covered := slices.Repeat([]uint16{base}, len(voters))
	for len(picked) < k {
		gains := make([]float64, features)
		for i, v := range voters {
			for place, f := range v.features {
				gains[f] += float64(max(v.values[place], covered[i])-covered[i]) * 0xffff
			}
		}
		for f := range gains {
			gains[f] *= 1 + float64(jitter*machine.Uniform(machine.Mix(stream, uint64(f))))
		}
		best := feature(slices.Index(gains, slices.Max(gains)))
		if gains[best] == 0 {
			break
		}
		picked = append(picked, best)
		for i, v := range voters {
			if place := slices.Index(v.features[:], best); place >= 0 {
				covered[i] = max(covered[i], v.values[place])
			}
		}
	}
	return picked
}

func TestEachPickHasTheHighestGain(t *testing.T) {
	const base = 1000
	for seed, features := range []int{40, 300, 20_000} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		voters := make([]voter, 3000)
		for i := range voters {
			voters[i].weight = 1
			for place := range strongTerms { // Each place has features of its own, so that none comes twice.
				voters[i].features[place] = feature(random.IntN(1+random.IntN(features/strongTerms))*strongTerms + place)
				voters[i].values[place] = uint16(base + 1 + random.IntN(60_000))
			}
		}
		want := pickByBruteForce(voters, features, 200, base, 7)
		for _, threads := range []int{1, 5} {
			if got := pickFeatures(voters, features, 200, base, threads, 7); !slices.Equal(got, want) {
				t.Errorf("of %d features, %d threads pick %v, want %v", features, threads, got, want)
			}
		}
	}
}
