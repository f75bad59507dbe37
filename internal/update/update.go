// Package update fits new rows on top of a model, without the old rows.
//
// A cluster's sum is its centroid times its size times its cohesion. Say that 100 old rows have the cohesion 0.5
// and the centroid (apple 1). Their sum is (apple 50). If ten new rows (apple 0.6, pear 0.8) join them, the
// sum is (apple 56, pear 8), just as if all had been there at once. The old rows cannot move, so clusters keep their subjects.
//
// An update first widens the model's space by the new terms (space.go), and may then add clusters
// for the rows that are served worst (add.go). K-means iterations on the new rows follow,
// without the rows that share no term with any cluster (strays.go).
package update

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/census"
	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// Iterations end once at most calmShare of the new rows move, or after mostIterations.
	calmShare, mostIterations = 1e-3, 50
)

// Options configure an update.
type Options struct {
	Add      int // clusters
	Seed     uint64
	Weights  []float64
	Census   bool // the result is to have a census of the new rows
	Search   search.Config
	Progress func(fit.Iteration)
}

// Result is the outcome of a fit of the new rows. Its centroids take in the old rows too.
type Result struct {
	*fit.Result
	// Lengths has each cluster's weighted sum of similarities, over old and new rows. OldLengths has the part of the old.
	Lengths, OldLengths []float64

	strays    int
	partition *cluster.Partition
	search    search.Config
}

// updater is the state of one call of Fit.
type updater struct {
	options Options
	data    *cluster.Data
	old     *store.Model
	// served has each row's similarity to the best old centroid. It is nil unless something needs it.
	served   []float32
	warnings []string
}

// Fit takes over some tidy rows, which are in the space and weighting of a model. If ctx ends, it returns only ctx's error.
// It is for one process. Not collective.
func Fit(ctx context.Context, old *store.Model, rows *csr.Matrix, o Options) (*Result, error) {
	err := cmp.Or(fit.CheckWeights(o.Weights, rows.Rows()), o.Search.Algorithm.Check(old.Centroids.Rows()+max(o.Add, 0)))
	if err != nil {
		return nil, err
	}
	data := cluster.NewData(rows, cluster.NewWeights(o.Weights, nil), true, o.Search.Threads, nil)
	if o.Add < 0 || int64(o.Add) > data.UsableRows {
		return nil, fmt.Errorf("cannot add %d clusters for %d new rows that have a non-zero value and weight", o.Add, data.UsableRows)
	}
	data.Heaviest = cmp.Or(data.Heaviest, 1)
	data.AddTerms(old.Centroids)
	o.Search.Scratch = data.Scratch
	u := &updater{options: o, data: data, old: old}
	if o.Add > 0 || slices.Max(old.Summary.Sizes) == 0 {
		centroids := u.emptyPartition(nil).Centroids
		_, u.served = search.Top(ctx, o.Search, &data.Rows, data.Terms.Dim(), centroids, 1)
	}
	lengths := append(u.oldLengths(), make([]float64, o.Add)...)
	proposals, err := u.proposeClusters(ctx)
	if err != nil {
		return nil, err
	}
	var best *Result
	for attempt, added := range proposals {
		r, err := u.attempt(ctx, attempt, added, lengths)
		if err != nil {
			return nil, err
		}
		if best == nil || sum(r.Lengths) > sum(best.Lengths) {
			best = r
		}
	}
	return best, nil
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

// emptyPartition returns a partition that has the old centroids and the added centroids, but no rows yet.
func (u *updater) emptyPartition(added []layout.Vector) *cluster.Partition {
	k := u.old.Centroids.Rows()
	p := cluster.NewPartition(u.data, k+len(added))
	p.TakeCentroids(u.old.Centroids)
	copy(p.Centroids[k:], added)
	return p
}

// attempt fits the rows with some added centroids. lengths has the lengths of the old sums. Not collective.
func (u *updater) attempt(ctx context.Context, number int, added []layout.Vector, lengths []float64) (*Result, error) {
	p := u.emptyPartition(added)
	anchors := p.Export()
	p.Anchor(lengths)
	o := fit.Options{InitCentroids: u.old.Centroids, Search: u.options.Search, Progress: u.options.Progress}
	strays := &sieve{partition: p, firstAdded: int32(u.old.Centroids.Rows()), bar: float32(badShare * u.old.Summary.MeanCohesion())}
	settled := fit.Settle(ctx, p, o, number, strays.sift, func(it fit.Iteration) bool {
		return float64(it.Moved) <= calmShare*float64(p.UsableRows) || it.Number == mostIterations
	})
	if settled == nil {
		return nil, ctx.Err()
	}
	r := u.result(p, settled)
	r.strays = len(strays.strays)
	r.Warnings = append(r.Warnings, strays.warnings()...)
	for c, length := range lengths {
		r.OldLengths = append(r.OldLengths, float64(length*dot(anchors, r.Centroids, c)))
		r.Lengths[c] += r.OldLengths[c]
	}
	return r, nil
}

// oldLengths returns the lengths of the old sums, and says what it had to assume.
func (u *updater) oldLengths() []float64 {
	s := &u.old.Summary
	var rows, newRows, similarities float64
	lengths := make([]float64, len(s.Sizes))
	for c, size := range s.Sizes {
		lengths[c] = max(s.Length(c), 0)
		rows += float64(size)
	}
	switch {
	case rows == 0 && s.Lengths == nil:
		for i, similarity := range u.served {
			if u.data.Usable(i) {
				newRows++
				similarities += float64(float64(similarity) * u.data.Weight(i))
			}
		}
		u.warnings = append(u.warnings, fmt.Sprintf("the model has no sizes or cohesion, so each old cluster is taken to weigh as much as "+
			"an equal share of the %.0f new rows; sizes and cohesion count only those", newRows))
		return slices.Repeat([]float64{max(similarities, 0) * u.data.Heaviest / float64(len(lengths))}, len(lengths))
	case s.Cohesion == nil && s.Lengths == nil:
		cohesion := min(max(s.Objective/rows, 0.01), 1)
		u.warnings = append(u.warnings, fmt.Sprintf("the model has no cohesion, so each old cluster is taken to have that of the whole fit, %.3f", cohesion))
		for c := range lengths {
			lengths[c] *= cohesion
		}
	}
	return lengths
}

// result returns the result for the new rows alone. Not collective.
func (u *updater) result(p *cluster.Partition, settled *fit.Result) *Result {
	k, labels := len(p.Centroids), settled.Labels
	r := &Result{Result: settled, Lengths: make([]float64, k), partition: p, search: u.options.Search}
	r.Centroids, r.Warnings = p.Export(), slices.Clone(u.warnings)
	for i, label := range labels {
		if label >= 0 {
			r.Lengths[label] += float64(float64(r.Similarities[i]) * p.Weight(i) * p.Heaviest)
		}
	}
	r.Objective = sum(r.Lengths)
	if slices.Contains(r.Sizes[k-u.options.Add:], 0) {
		r.Warnings = append(r.Warnings, "some of the added clusters are empty: the new rows have too little that the old clusters lack")
	}
	if u.options.Census {
		r.Census = census.Take(p.Data, p.Centroids, labels, r.Similarities)
	}
	return r
}

// dot multiplies the same row of two matrices, whose columns ascend.
func dot(a, b *csr.Matrix, row int) (sum float64) {
	cols, values := a.Row(row)
	otherCols, otherValues := b.Row(row)
	for h, j := 0, 0; h < len(cols) && j < len(otherCols); j++ {
		for h < len(cols)-1 && cols[h] < otherCols[j] {
			h++
		}
		if cols[h] == otherCols[j] {
			sum += float64(float64(values[h]) * float64(otherValues[j]))
		}
	}
	return sum
}
