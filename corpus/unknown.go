package corpus

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// This file deals with the terms that a model lacks.

// isLeftOut reports whether the model lacks a key on purpose. A model that does not
// remember its stop words is taken to have dropped all that are built in.
func (b *builder) isLeftOut(key int32) bool {
	filter := b.model.Filter
	if filter == nil {
		return b.model.Text && isStopWord(b.wordOf(key))
	}
	_, tooCommon := slices.BinarySearch(filter.TooCommon, b.featureOf(key))
	return tooCommon
}

// featureOf returns a key's word, or its id as text.
func (b *builder) featureOf(key int32) string {
	if b.byWord() {
		return b.wordOf(key)
	}
	return strconv.FormatUint(b.idOf(key), 10)
}

// unknownTerms counts the rows that have each term that the model lacks, as far as that is among the commonest.
type unknownTerms map[string]int64

// noteUnknown counts the unknown keys among some, and marks them. columns has the model's column of each key, or -1.
func (b *builder) noteUnknown(keys []csr.Count, columns []int32) (isUnknown []bool) {
	const mostTerms = 1 << 16
	isUnknown = make([]bool, b.m.Cols)
	for _, key := range keys {
		if columns[key.Column] >= 0 {
			b.entries += int64(key.N)
			continue
		}
		// Most runs of words are new by chance.
		if b.isLeftOut(key.Column) || b.Ngrams > 1 && strings.Contains(b.wordOf(key.Column), " ") {
			continue
		}
		isUnknown[key.Column] = true
		b.entries += int64(key.N)
		b.unknown += int64(key.N)
		if b.Novelty {
			b.unknownTerms[b.featureOf(key.Column)] += int64(key.N)
		}
	}
	for least := int64(2); len(b.unknownTerms) > mostTerms; least *= 2 {
		maps.DeleteFunc(b.unknownTerms, func(_ string, rows int64) bool { return rows < least })
	}
	return isUnknown
}

// knownShares returns the part of each row's length that the model knows. An unknown term weighs as much as its rarest.
func (b *builder) knownShares(columns []int32, isUnknown []bool) []float32 {
	shares, rarest := make([]float32, b.m.Rows()), int32(0)
	if b.model.IDF != nil {
		rarest = int32(slices.Index(b.model.IDF, slices.Max(b.model.IDF)))
	}
	machine.For(b.Threads, len(shares), 1024, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			var known, unknown float64
			keys, counts := b.m.Row(i)
			for h, key := range keys {
				if col := columns[key]; col >= 0 {
					value := float64(b.model.Weighed(counts[h], col))
					known += float64(value * value)
				} else if isUnknown[key] {
					value := float64(b.model.Weighed(counts[h], rarest))
					unknown += float64(value * value)
				}
			}
			if known > 0 {
				shares[i] = float32(math.Sqrt(known / (known + unknown)))
			}
		}
	})
	return shares
}

// Novelty says how little a row is like the model's clusters, from 0 to 1, given its similarity to the best. It is 1 less the
// similarity that the row would have if its unknown terms counted too. It needs [Options.Model] and [Options.Novelty].
func (c *Corpus) Novelty(row int, similarity float32) float32 {
	if row < len(c.knownShares) {
		similarity *= c.knownShares[row]
	}
	return 1 - min(max(similarity, 0), 1)
}

// UnknownTerms returns up to n terms that the model lacks, the commonest first, and how many rows have each. In
// a batch of [Stream], that covers the input so far. It needs [Options.Model] and [Options.Novelty].
func (c *Corpus) UnknownTerms(n int) (terms []string, rows []int64) {
	terms = slices.SortedFunc(maps.Keys(c.unknownTerms), func(a, b string) int {
		return cmp.Or(cmp.Compare(c.unknownTerms[b], c.unknownTerms[a]), cmp.Compare(a, b))
	})
	terms = terms[:min(len(terms), max(n, 0))]
	for _, term := range terms {
		rows = append(rows, c.unknownTerms[term])
	}
	return terms, rows
}
