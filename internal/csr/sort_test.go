package csr

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortKeysEqualsAComparisonSort(t *testing.T) {
	random, sorter := rand.New(rand.NewPCG(1, 1)), Sorter{}
	for range 200 {
		keys, varying := make([]uint64, random.IntN(300)), random.Uint64()>>random.IntN(64)<<random.IntN(40)
		for i := range keys {
			keys[i] = random.Uint64() | ^varying
		}
		want := slices.Sorted(slices.Values(keys))
		if sorter.SortKeys(keys); !slices.Equal(keys, want) {
			t.Fatalf("keys that vary in the bits %x are out of order", varying)
		}
	}
}

func TestSortKeepsEachValueWithItsIndex(t *testing.T) {
	random, sorter := rand.New(rand.NewPCG(2, 1)), Sorter{}
	for n := range 2 * mostToRank {
		indices, values := make([]int32, n), make([]float32, n)
		for h := range indices {
			indices[h] = random.Int32() >> (n % 2 * 24) // Every other row has repeats.
			values[h] = float32(indices[h])
		}
		want := slices.Sorted(slices.Values(indices))
		sorter.Sort(indices, values)
		if !slices.Equal(indices, want) || !slices.EqualFunc(indices, values, func(index int32, value float32) bool { return float32(index) == value }) {
			t.Fatalf("got %v with %v", indices, values)
		}
	}
}
