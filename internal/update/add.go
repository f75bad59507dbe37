package update

import (
	"cmp"
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/layout"
)

// The clusters to add are found among worstShare of the new rows, or among at least leastRowsEach for each.
const worstShare, leastRowsEach = 0.4, 8

// leastSpare clusters are fitted beyond the clusters that are wanted, or half as many again.
const leastSpare = 3

// proposeClusters returns the ways to start the added clusters that are worth a try. They come from fits of the rows that the
// old clusters serve worst. If these rows are mostly on new subjects, a fit of just as many clusters finds them. If
// they are not, spare clusters are needed to soak up the others. Not collective.
func (u *updater) proposeClusters(ctx context.Context) (proposals [][]layout.Vector, err error) {
	wanted := u.options.Add
	if wanted == 0 || ctx.Err() != nil {
		return [][]layout.Vector{nil}, ctx.Err()
	}
	worst := u.worstServed()
	for _, k := range slices.Compact([]int{wanted, min(wanted+max(leastSpare, wanted/2), len(worst))}) {
		centroids, err := u.bestOf(ctx, k, worst)
		if err != nil {
			return nil, err
		}
		proposals = append(proposals, centroids)
	}
	return proposals, nil
}

// bestOf fits k clusters to some rows, and returns the centroids of the clusters that gain most. Not collective.
func (u *updater) bestOf(ctx context.Context, k int, worst []int32) (centroids []layout.Vector, err error) {
	p := u.data
	o := fit.Options{K: k, Seed: u.options.Seed, Refine: true, InPlace: true, Search: u.options.Search}
	o.Search.Algorithm = "" // The algorithm that was asked for may not take so many clusters.
	for _, i := range worst {
		o.Weights = append(o.Weights, p.Weight(int(i)))
	}
	candidates, err := fit.Fit(ctx, &p.Rows.Take(worst, p.Threads).Matrix, o)
	if err != nil {
		return nil, err
	}
	gains, best := make([]float64, o.K), make([]int, o.K)
	for j, i := range worst {
		gains[candidates.Labels[j]] += float64(o.Weights[j] * float64(candidates.Similarities[j]-u.served[i]))
	}
	for c := range best {
		best[c] = c
	}
	slices.SortStableFunc(best, func(a, b int) int { return cmp.Compare(gains[b], gains[a]) })
	for _, c := range best[:u.options.Add] {
		centroids = append(centroids, candidates.Centroids.Vector(c))
	}
	return centroids, nil
}

// worstServed returns the usable rows that are least like their old centroids, ascending.
func (u *updater) worstServed() (rows []int32) {
	for i := range int32(len(u.served)) {
		if u.data.Usable(int(i)) {
			rows = append(rows, i)
		}
	}
	slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(u.served[a], u.served[b]) })
	rows = rows[:min(len(rows), max(int(worstShare*float64(len(rows))), leastRowsEach*u.options.Add))]
	slices.Sort(rows)
	return rows
}
