// Package tree has the shape of a tree over clusters: how many nodes each level has, and
// where the children go that have no content to be grouped by.
//
// Take 300 clusters, and at most 16 children a node. Two levels hold only 256, so there are three.
// A balanced tree fills its nodes, and has 19 and 2 of them between the clusters and the root. Any
// other has 45 and 7, since 300 is about 6.7³. That leaves each level room to follow the subjects.
package tree

import (
	"slices"
	"sort"
)

// LevelSizes returns the number of nodes on each level between k clusters and the root, from the bottom.
func LevelSizes(k, branching int, balanced bool) (sizes []int) {
	for n := k; n > branching; {
		n = (n-1)/branching + 1
		sizes = append(sizes, n)
	}
	if balanced {
		return sizes
	}
	below := k
	for level := range sizes {
		// The levels that are left share the way to the root equally: n^(steps) = below^(steps-1).
		steps := len(sizes) - level + 1
		even := sort.Search(below, func(n int) bool { return power(n, steps) >= power(below, steps-1) })
		least := (below-1)/branching + 1
		below = int(min(float64(max(even, least)), power(branching, steps-1)))
		sizes[level] = below
	}
	return sizes
}

// power multiplies, since math.Pow may differ between processors.
func power(base, exponent int) float64 {
	product := 1.0
	for range exponent {
		product *= float64(base)
	}
	return product
}

// Adopt gives each child whose parent is -1 one of some parents: always one with the fewest children.
func Adopt(parentOf []int32, parents int) {
	children := make([]int, parents)
	for _, parent := range parentOf {
		if parent >= 0 {
			children[parent]++
		}
	}
	smallestFirst := make([]int32, parents)
	for parent := range smallestFirst {
		smallestFirst[parent] = int32(parent)
	}
	slices.SortStableFunc(smallestFirst, func(a, b int32) int { return children[a] - children[b] })
	// Each pass raises those with the fewest children by one.
	at, fewest := 0, children[smallestFirst[0]]
	for child, parent := range parentOf {
		if parent >= 0 {
			continue
		}
		if at == parents || children[smallestFirst[at]] > fewest {
			at = 0
			fewest++
		}
		parentOf[child] = smallestFirst[at]
		children[smallestFirst[at]]++
		at++
	}
}

// WithRows returns a tree with one more level, of rows under the clusters of their labels. Empty rows are adopted.
func WithRows(parents [][]int32, labels []int32) [][]int32 {
	labels = slices.Clone(labels)
	Adopt(labels, len(parents[len(parents)-1]))
	return append(slices.Clip(parents), labels)
}
