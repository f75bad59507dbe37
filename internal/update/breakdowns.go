package update

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/store"
)

// Breakdowns returns the breakdowns of a model's old rows and the new rows together. If ctx ends, they are void.
func (r *Result) Breakdowns(ctx context.Context, old []store.Breakdown, facets []store.FacetCells) []store.Breakdown {
	k := len(r.Sizes)
	var fresh []store.Breakdown
	for _, f := range facets {
		b := store.BreakDown(f, k, r.Labels)
		at := slices.IndexFunc(old, func(earlier store.Breakdown) bool { return earlier.Continues(&f.Facet) })
		if at >= 0 && f.Kind.IsTime() && old[at].FirstClusters() < k {
			first := old[at].FirstClusters()
			b.Ceded = store.BreakDown(f, first, r.cededBy(ctx, first)).Counts
		}
		fresh = append(fresh, b)
	}
	return store.JoinBreakdowns(old, fresh, k)
}

// cededBy returns, for each row of a later cluster, which of some first clusters it is most like. The
// other rows, and rows that are like no old cluster, have -1.
func (r *Result) cededBy(ctx context.Context, first int) []int32 {
	var rows []int32
	for i, label := range r.Labels {
		if int(label) >= first {
			rows = append(rows, int32(i))
		}
	}
	p, former := r.partition, slices.Repeat([]int32{-1}, len(r.Labels))
	if len(rows) == 0 {
		return former
	}
	best, similarities := search.Top(ctx, r.search, p.Rows.Take(rows, p.Threads), p.Terms.Dim(), p.Centroids[:first], 1)
	for at := 0; at < len(rows) && ctx.Err() == nil; at++ {
		if similarities[at] > 0 {
			former[rows[at]] = best[at]
		}
	}
	return former
}
