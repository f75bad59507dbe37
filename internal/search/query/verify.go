package query

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Verifier is one worker's scratch for running rows through panels.
type Verifier struct {
	spans [Chunk]kernels.Span
	sums  [Chunk]kernels.Sums
	terms []int32
}

// Verify runs rows through a panel of the given clusters, which ascend.
// If shared, other workers may be verifying the same rows.
func (v *Verifier) Verify(q *Query, panel *layout.Panel, clusters, places []int32, shared bool) {
	q.Similarities.Add(int64(len(places) * len(clusters)))
	for part := range slices.Chunk(places, Chunk) {
		machine.Must(q.Engine.Kernels.Verify(v.sums[:], panel, q.Rows.Entries(), q.Spans(v.spans[:], part)))
		for at, j := range part {
			sums := &v.sums[at]
			best, second := KeyOf(sums.Best, clusters[sums.Lane]), Order(sums.Second)
			if shared {
				q.Cells[j].EnterShared(best, second)
			} else {
				q.Cells[j].Enter(best, second)
			}
		}
	}
}

// FewForPanel reports whether a panel of some centroids is loaded faster with the terms of n rows alone.
func (q *Query) FewForPanel(n, centroids int) bool {
	return 4*n*q.RowLength() < min(centroids, layout.Lanes)*q.Centroids.Entries/q.Centroids.Listed()
}

// TermsOf returns the terms of some active rows, with repeats, and never nil. They last until the next call.
func (v *Verifier) TermsOf(q *Query, places []int32) []int32 {
	v.terms = slices.Grow(v.terms[:0], 1)
	for _, j := range places {
		v.terms = append(v.terms, q.Row(j).Terms...)
	}
	return v.terms
}
