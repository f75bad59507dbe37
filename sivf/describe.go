package sivf

import (
	"context"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/naming"
)

// Description says what a cluster is about.
type Description struct {
	// Name is the name given by [Model.WithNames]. Otherwise it has up to three phrases that are common in the cluster's documents, or is "(mixed)" for a cluster of
	// leftovers. A model that holds no names gives the terms that set the cluster apart from its nearest.
	Name string
	// Terms are the terms of [Model.TopTerms], at most 12, and Weights are their values in the centroid.
	Terms   []string
	Weights []float32
	// Nearest are up to 5 other clusters, most alike first, and Similarities are
	// the cosines with their centroids. The cosines are above 0. With many thousands of
	// clusters they are picked from a shortlist, which now and then misses one.
	Nearest      []int32
	Similarities []float32
}

const describedTerms = 12

// Describe returns a description of each cluster.
func (m *Model) Describe(ctx context.Context, engine Engine) ([]Description, error) {
	threads, err := machine.Threads(engine.Threads)
	if err != nil {
		return nil, err
	}
	if given := *m.stored(); given.Summary.History == nil { // Only a fit's centroids are sure to have unit length.
		var unit csr.Unit
		unit.Scale(given.Centroids, false, threads)
		given.Centroids = &unit.Matrix
		m = modelOf(&given)
	}
	stored := m.stored()
	neighbours, err := m.nearest(ctx, engine, exactNearestWork)
	if err != nil {
		return nil, err
	}
	all, names := make([]Description, len(neighbours)), stored.Summary.ShownNames()
	machine.For(threads, len(all), 64, func(_, lo, hi int) {
		for c := lo; c < hi; c++ {
			d := &all[c]
			for _, other := range neighbours[c] {
				d.Nearest, d.Similarities = append(d.Nearest, other.Index), append(d.Similarities, float32(other.Value))
			}
			strongest := stored.Strongest(c, describedTerms)
			for _, term := range strongest {
				d.Terms, d.Weights = append(d.Terms, stored.Space.Name(term.Index)), append(d.Weights, float32(term.Value))
			}
			if names != nil {
				d.Name = names[c]
			}
			if d.Name == "" && stored.Summary.Names == nil {
				d.Name = naming.FromCentroid(stored, strongest, neighbours[c])
			}
		}
	})
	return all, nil
}
