package balance

import (
	"cmp"
	"slices"
)

// An auction only moves borders. A subject with ten times the rows that a cluster may have needs ten clusters, and
// rounds would take long to draw those to it. So the first round gives the smallest clusters to the largest.

const (
	// A cluster is given up if that spares leastSaving times its rows from being forced into or out of a cluster.
	leastSaving = 2
	// A piece of a large cluster must have leastFill of the mean size.
	leastFill = 0.7
)

// claim is a large cluster's wish for one more piece than it has.
type claim struct {
	cluster int32
	pieces  int64
}

// claimsOf returns the claims that leave pieces large enough, those of the most rows a piece first.
func claimsOf(sizes []int64, mean float64) (claims []claim) {
	for c, size := range sizes {
		for pieces := int64(1); float64(size) >= leastFill*mean*float64(pieces+1); pieces++ {
			claims = append(claims, claim{int32(c), pieces})
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(sizes[b.cluster]*a.pieces, sizes[a.cluster]*b.pieces) })
	return claims
}

// heirsOf returns, for each cluster, those among which its rows are to be dealt. One that is given up has none.
func heirsOf(sizes []int64, limits Range) (heirs [][]int32) {
	var rows int64
	heirs, smallestFirst := make([][]int32, len(sizes)), make([]int32, len(sizes))
	for c, size := range sizes {
		heirs[c] = []int32{int32(c)}
		smallestFirst[c] = int32(c)
		rows += size
	}
	slices.SortStableFunc(smallestFirst, func(a, b int32) int { return cmp.Compare(sizes[a], sizes[b]) })
	mean := float64(rows) / float64(len(sizes))
	for at, claim := range claimsOf(sizes, mean) {
		small := smallestFirst[at]
		forcedIn := limits.Least - sizes[small]
		forcedOut := min(limits.Most, sizes[claim.cluster]-claim.pieces*limits.Most)
		if float64(sizes[small]) >= mean || max(forcedIn, forcedOut) <= leastSaving*sizes[small] {
			break
		}
		heirs[claim.cluster] = append(heirs[claim.cluster], small)
		heirs[small] = nil
	}
	return heirs
}

// apportion deals the rows of the largest clusters at random among themselves and the
// smallest, whose own rows are left without a cluster. Collective.
func (b *Balancer) apportion(stream uint64) {
	p := b.partition
	heirs, labels := heirsOf(p.Sizes, b.sizes), slices.Clone(p.Labels)
	p.EachRange(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if labels[i] < 0 {
				continue
			}
			pieces := heirs[labels[i]]
			labels[i] = -1
			if len(pieces) > 0 {
				labels[i] = pieces[p.Random(stream, i)%uint64(len(pieces))]
			}
		}
	})
	p.MoveTo(labels)
}
