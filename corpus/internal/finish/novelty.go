package finish

import (
	"maps"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Novelty is what a model does not know of some rows.
type Novelty struct {
	// KnownShares has the part of each row's length that the model knows. An unknown term weighs as much as its rarest.
	KnownShares []float32
	// UnknownTerms counts the rows that have each term that the model lacks, as far
	// as that is among the commonest. It covers earlier batches too.
	UnknownTerms map[string]int64
}

// measure takes in the next rows, before they lose their unknown terms.
func (n *Novelty) measure(rows *csr.Matrix, model *Model) {
	const mostTerms = 1 << 16
	space, threads := model.Reader.Model, model.Reader.Threads
	shares, rarest := make([]float32, rows.Rows()), int32(0)
	if space.IDF != nil {
		rarest = int32(slices.Index(space.IDF, slices.Max(space.IDF)))
	}
	machine.For(threads, len(shares), 1024, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			var known, other float64
			keys, counts := rows.Row(i)
			for h, key := range keys {
				if col := model.columns.of(key); col >= 0 {
					value := float64(space.Weighed(counts[h], col))
					known += float64(value * value)
				} else if col == unknown {
					value := float64(space.Weighed(counts[h], rarest))
					other += float64(value * value)
				}
			}
			if known > 0 {
				shares[i] = float32(math.Sqrt(known / (known + other)))
			}
		}
	})
	n.KnownShares = shares
	for _, key := range csr.CountColumns(rows, threads) {
		if model.columns.of(key.Column) == unknown {
			n.UnknownTerms[model.nameOf(key.Column)] += int64(key.N)
		}
	}
	for least := int64(2); len(n.UnknownTerms) > mostTerms; least *= 2 {
		maps.DeleteFunc(n.UnknownTerms, func(_ string, rows int64) bool { return rows < least })
	}
}
