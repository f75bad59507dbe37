// Package howmany picks numbers of clusters where the user gives none.
package howmany

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

// readableCount is a round number near the cube root of the rows: 10 for a thousand, and at most 100.
func readableCount(rows int64) int {
	round := []int{2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100}
	distance := func(k int) float64 { return math.Abs(float64(k*k*k) - float64(rows)) }
	nearest := slices.MinFunc(round, func(a, b int) int { return int(distance(a) - distance(b)) })
	return int(min(int64(nearest), max(rows, 1)))
}

// ForSweep returns the numbers to compare. Not collective.
func ForSweep(rows *corpus.Corpus) []int {
	filled, _ := filledRows(rows, nil, nil)
	return sweptCounts(filled)
}

// sweptCounts are round numbers from about a fifth of readableCount to five times it.
func sweptCounts(rows int64) (counts []int) {
	usual := readableCount(rows)
	for _, k := range []int{1, 2, 3, 5, 10, 20, 50, 100, 200, 500} {
		if 5*k >= usual && k <= 5*usual && (k == 1 || int64(2*k) <= rows) {
			counts = append(counts, k)
		}
	}
	return counts
}

// filledRows counts the rows of all ranks that are not empty, and how many of them have a weight. Collective.
func filledRows(rows *corpus.Corpus, weights []float64, group *ranks.Group) (filled, weighted int64) {
	n, _ := rows.Dims()
	counts := make([]int64, 2)
	for i := range n {
		if rows.IsEmpty(i) {
			continue
		}
		counts[0]++
		if weights == nil || weights[i] > 0 {
			counts[1]++
		}
	}
	counts = ranks.Sum(group, counts)
	return counts[0], counts[1]
}

// ForFit sets o.K within any limits on sizes, and returns the number of rows that it went by. Collective.
func ForFit(rows *corpus.Corpus, o *sivf.Options, group *ranks.Group) (filled int64) {
	filled, weighted := filledRows(rows, o.Weights, group)
	o.K = readableCount(weighted)
	if o.MinSize > 0 {
		o.K = max(1, min(o.K, int(filled)/o.MinSize))
	}
	if o.MaxSize > 0 {
		o.K = max(o.K, int(filled-1)/o.MaxSize+1)
	}
	return filled
}
