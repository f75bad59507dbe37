package layout

import (
	"math/rand/v2"
	"testing"
)

// randomBlock returns some vectors that have about a third of the terms each, and the same as a dense table.
func randomBlock(random *rand.Rand, dim int) (vectors []Vector, dense [][Lanes]float32) {
	vectors, dense = make([]Vector, Lanes-random.IntN(4)), make([][Lanes]float32, dim+1)
	for lane := range vectors {
		for term := random.IntN(5); term < dim; term += 1 + random.IntN(5) {
			dense[term][lane] = 1 + random.Float32()
			vectors[lane].Terms = append(vectors[lane].Terms, int32(term))
			vectors[lane].Values = append(vectors[lane].Values, dense[term][lane])
		}
	}
	return vectors, dense
}

func TestAPanelHoldsJustItsLastBlockOnAnyThreads(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var panel Panel
	together := 0
	for turn := range 40 {
		dim, threads := []int{30_000, 30_000, 30_000, 70_001, 100}[random.IntN(5)], []int{1, 3, 3, 64}[random.IntN(4)]
		vectors, want := randomBlock(random, dim)
		if err := panel.LoadOn(threads, dim, vectors); err != nil {
			t.Fatal(err)
		}
		if len(panel.ranges) > 1 {
			together++
		}
		for term, line := range want {
			if got := panel.raw.Lines[panel.raw.Index[term]]; got != line {
				t.Fatalf("turn %d, on %d threads: term %d has %v, want %v", turn, threads, term, got, line)
			}
		}
	}
	if together < 10 {
		t.Errorf("only %d blocks were loaded on several threads", together)
	}
}

func TestLoadingOnManyThreadsRefusesABadVector(t *testing.T) {
	const dim = 30_000
	for name, spoil := range map[string]func(v *Vector){
		"a term too large": func(v *Vector) { v.Terms[9] = dim },
		"a negative term":  func(v *Vector) { v.Terms[9] = -1 },
		"too few values":   func(v *Vector) { v.Values = v.Values[1:] },
	} {
		vectors, _ := randomBlock(rand.New(rand.NewPCG(3, 4)), dim)
		spoil(&vectors[2])
		if new(Panel).LoadOn(4, dim, vectors) == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
