package sivf

import (
	"context"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/naming"
	"github.com/sivf-go/kmeans/internal/store"
)

// Group clusters the centroids into n groups, with each weighted by its cluster's size.
// It returns a model of the groups, in which a size is still a number of rows, and each
// cluster's group. That is -1 for a cluster without a centroid. It is for one process.
func (m *Model) Group(ctx context.Context, n int, engine Engine) (groups *Model, groupOf []int32, err error) {
	stored := m.stored()
	sizes, weights, usable := stored.Summary.Sizes, []float64(nil), 0
	sized := slices.Max(sizes) > 0 // A model of given centroids has no sizes.
	for c, size := range sizes {
		if !sized {
			size = 1
		}
		if _, values := stored.Centroids.Row(c); size > 0 && len(values) > 0 {
			usable++
		}
		weights = append(weights, float64(size))
	}
	if n < 1 || n > usable {
		return nil, nil, fmt.Errorf("cannot make %d groups of %d clusters that have rows", n, usable)
	}
	return m.group(ctx, Options{K: n, Weights: weights, Engine: engine})
}

// group is Group with the options of its fit. Not collective.
func (m *Model) group(ctx context.Context, o Options) (groups *Model, groupOf []int32, err error) {
	stored := m.stored()
	result, err := fitGroups(ctx, stored.Centroids, o)
	if err != nil {
		return nil, nil, err
	}
	coarse := &store.Model{Centroids: result.Model.stored().Centroids, Space: stored.Space}
	coarse.Summary = store.Summary{Input: stored.Summary.Input, Rows: stored.Summary.Rows, Sizes: make([]int64, o.K)}
	sumUpGroups(&coarse.Summary, &stored.Summary, result)
	if stored.Summary.Names != nil && stored.Summary.Keywords != nil {
		naming.NameGroups(coarse, stored, result.Labels)
	}
	return modelOf(coarse), result.Labels, nil
}

// sumUpGroups gives groups the sizes and the cohesion of their clusters' rows. The similarities
// of a cluster's rows to its group add up to the length of their sum, times the length of its centroid.
func sumUpGroups(groups, clusters *store.Summary, grouping *Result) {
	lengths, similarities := make([]float64, len(groups.Sizes)), make([]float64, len(groups.Sizes))
	var allLengths float64
	for c, group := range grouping.Labels {
		if group < 0 {
			continue
		}
		similarity := float64(grouping.Similarities[c])
		groups.Sizes[group] += clusters.Sizes[c]
		allLengths += clusters.Length(c)
		lengths[group] += float64(clusters.Length(c) * similarity)
		if clusters.Cohesion != nil {
			similarities[group] += float64(float64(float64(clusters.Sizes[c])*float64(clusters.Cohesion[c])) * similarity)
		}
	}
	for group, size := range groups.Sizes {
		if allLengths > 0 {
			groups.Objective += float64(clusters.Objective * (lengths[group] / allLengths))
		}
		if clusters.Cohesion != nil {
			groups.Cohesion = append(groups.Cohesion, float32(similarities[group]/float64(max(size, 1))))
		}
	}
	if clusters.Lengths != nil {
		groups.Lengths = lengths
	}
}

// fitGroups clusters centroids. If they have very many entries, it finds the groups by their
// strongest terms, and takes only one step with all. Not collective.
func fitGroups(ctx context.Context, centroids *csr.Matrix, o Options) (*Result, error) {
	const manyEntries, strongTerms = 1 << 20, 96
	threads, err := machine.Threads(o.Threads)
	if err != nil || len(centroids.Values) < manyEntries {
		return Fit(ctx, (*Matrix)(centroids), o)
	}
	rough, err := Fit(ctx, (*Matrix)(centroids.Strongest(strongTerms, threads)), o)
	if err != nil {
		return nil, err
	}
	o.InitLabels = rough.Labels
	o.NoRefine = true
	o.MaxIter = 1
	return Fit(ctx, (*Matrix)(centroids), o)
}
