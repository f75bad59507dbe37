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
