package corpus

import (
	"cmp"
	"maps"
	"slices"
)

// Novelty says how little a row is like the model's clusters, from 0 to 1, given its similarity to the best. It is 1 less the
// similarity that the row would have if its unknown terms counted too. It needs [Options.Model] and [Options.Novelty].
func (c *Corpus) Novelty(row int, similarity float32) float32 {
	if row < len(c.novelty.KnownShares) {
		similarity *= c.novelty.KnownShares[row]
	}
	return 1 - min(max(similarity, 0), 1)
}

// UnknownTerms returns up to n terms that the model lacks, the commonest first, and how many rows have each. In
// a batch of [Stream], that covers the input so far. It needs [Options.Model] and [Options.Novelty].
func (c *Corpus) UnknownTerms(n int) (terms []string, rows []int64) {
	terms = slices.SortedFunc(maps.Keys(c.novelty.UnknownTerms), func(a, b string) int {
		return cmp.Or(cmp.Compare(c.novelty.UnknownTerms[b], c.novelty.UnknownTerms[a]), cmp.Compare(a, b))
	})
	terms = terms[:min(len(terms), max(n, 0))]
	for _, term := range terms {
		rows = append(rows, c.novelty.UnknownTerms[term])
	}
	return terms, rows
}
