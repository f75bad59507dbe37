package sivf

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// Description says what a cluster is about.
type Description struct {
	// Name has up to three phrases that are common in the cluster's documents, or is "(mixed)" for a cluster of
	// leftovers. A model that was not fitted on words by this release gives the terms that set it apart from its nearest.
	Name string
	// Terms are those of [Model.TopTerms], at most 12, and Weights are their values in the centroid.
	Terms   []string
	Weights []float32
	// Nearest are up to 5 other clusters, most alike first, and Similarities are
	// the cosines with their centroids. Those are above 0. With many thousands of
	// clusters they are picked from a shortlist, which now and then misses one.
	Nearest      []int32
	Similarities []float32
}

const (
	describedTerms = 12
	namingTerms    = 3
)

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
	all := make([]Description, len(neighbours))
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
			if stored.Summary.Names != nil {
				d.Name = stored.Summary.Names[c]
			} else {
				d.Name = nameOf(stored, strongest, d)
			}
		}
	})
	return all, nil
}

// nameOf picks the terms that lead most over their mean in the nearest clusters, and
// gives them in order of weight.
func nameOf(m *store.Model, terms []csr.Entry[int32], d *Description) string {
	const leastLead = 0.15 // as a share of the term's weight
	leads, order := make([]float64, len(terms)), make([]int, len(terms))
	for i, term := range terms {
		leads[i], order[i] = term.Value-meanAmong(m, d, term.Index), i
	}
	worth := func(i int) float64 { return leads[i] * m.Space.Telling(terms[i].Index) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(worth(b), worth(a)) })
	var picked []int
	for _, i := range order {
		repeats := func(j int) bool { return m.Space.Text && areFormsOfOneWord(d.Terms[i], d.Terms[j]) }
		if len(picked) < namingTerms && leads[i] >= leastLead*math.Abs(terms[i].Value) && !slices.ContainsFunc(picked, repeats) {
			picked = append(picked, i)
		}
	}
	var names []string
	for _, i := range slices.Sorted(slices.Values(picked)) {
		names = append(names, d.Terms[i])
	}
	if names == nil { // Nothing sets it apart.
		names = d.Terms[:min(len(d.Terms), namingTerms)]
	}
	return strings.Join(names, ", ")
}

// meanAmong returns a column's mean in the nearest clusters, of which the nearer count for more.
func meanAmong(m *store.Model, d *Description, col int32) float64 {
	var sum, weights float64
	for n, other := range d.Nearest {
		weight := float64(d.Similarities[n])
		sum += float64(weight * m.Value(int(other), col))
		weights += weight
	}
	return sum / cmp.Or(weights, 1)
}

// areFormsOfOneWord is true of pairs such as "film" and "films", of which a name needs only one.
func areFormsOfOneWord(a, b string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	return strings.HasPrefix(b, a) && (len(a) >= 4 && len(b)-len(a) <= 2 || b[len(a):] == "s")
}
