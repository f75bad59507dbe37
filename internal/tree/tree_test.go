package tree

import (
	"slices"
	"testing"
)

func TestLevelsHoldThoseBelowAtTheLeastDepth(t *testing.T) {
	if full, even := LevelSizes(300, 16, true), LevelSizes(300, 16, false); !slices.Equal(full, []int{19, 2}) || !slices.Equal(even, []int{45, 7}) {
		t.Errorf("300 clusters have the levels %v and %v", full, even)
	}
	for _, k := range []int{1, 2, 3, 5, 16, 17, 255, 256, 257, 1000, 4097, 1 << 20, 1<<31 - 1} {
		for _, branching := range []int{2, 3, 16, 1000, 1<<63 - 1} {
			for _, balanced := range []bool{false, true} {
				sizes, below := LevelSizes(k, branching, balanced), k
				for _, n := range append(sizes, 1) {
					if n > below || (below-1)/n >= branching || len(sizes) > 0 && power(branching, len(sizes)) >= float64(k) {
						t.Fatalf("%d clusters, branching %d: levels %v", k, branching, sizes)
					}
					below = n
				}
			}
		}
	}
}

func TestOrphansGoToTheSmallest(t *testing.T) {
	parentOf := []int32{-1, 0, 0, 0, 2, -1, -1, -1, -1, -1, -1}
	Adopt(parentOf, 3)
	if want := []int32{1, 0, 0, 0, 2, 1, 2, 1, 2, 1, 2}; !slices.Equal(parentOf, want) {
		t.Errorf("got %v, want %v", parentOf, want)
	}
}
