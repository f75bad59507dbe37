package sivf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/store"
)

// Recount makes a model that was fitted on a sample into a model of all rows, in batches of any size.
// The centroids stay. Sizes, cohesion, the objective and breakdowns are taken from the rows that are added.
type Recount struct {
	model               *Model
	rows                int64
	sizes, similarities []int64
	breakdowns          []store.Breakdown
}

// similarityUnit is 1 in sums of similarities, which are integers so that batches and ranks do not matter.
const similarityUnit = 1 << 24

// Recount starts a count without rows.
func (m *Model) Recount() *Recount {
	k, _ := m.Dims()
	return &Recount{model: m, sizes: make([]int64, k), similarities: make([]int64, k)}
}

// Add counts some rows, with the labels and similarities that [Model.Predict] gives them. For
// breakdowns they must be a corpus that was read with the model and with By, such as a batch of a stream.
func (r *Recount) Add(rows Rows, labels []int32, similarities []float32) error {
	d, _ := ownDataset(rows)
	k, n := len(r.sizes), 0
	if rows != nil {
		n, _ = rows.Dims()
	}
	if len(labels) != n || len(similarities) != n || n > 0 && int(slices.Max(labels)) >= k {
		return fmt.Errorf("%d rows need as many similarities, and as many labels below %d", n, k)
	}
	if d == nil {
		d = &store.Dataset{}
	}
	var more []store.Breakdown
	for _, facet := range d.Facets {
		more = append(more, store.BreakDown(facet, k, labels))
	}
	if r.breakdowns == nil {
		r.breakdowns = r.emptyBreakdowns(d.Facets)
	}
	r.breakdowns = store.JoinBreakdowns(r.breakdowns, more, k)
	r.rows = max(r.rows+int64(n), d.Rows) // A corpus may have left empty rows out.
	for row, cluster := range labels {
		if cluster >= 0 {
			r.sizes[cluster]++
			r.similarities[cluster] += int64(similarities[row] * similarityUnit)
		}
	}
	return nil
}

// emptyBreakdowns returns the breakdowns of some facets, without rows. Where the model has gathered
// rare categories its choice stands, since its sample knows the common categories better than the first batches do.
func (r *Recount) emptyBreakdowns(facets []store.FacetCells) (all []store.Breakdown) {
	for _, f := range facets {
		f = store.FacetCells{Facet: f.Facet}
		f.Values = nil
		for _, b := range r.model.stored().Summary.Breakdowns {
			if b.Gathered && b.Continues(&f.Facet) {
				f.Facet = b.Facet
			}
		}
		all = append(all, store.BreakDown(f, len(r.sizes), nil))
	}
	return all
}

// Model returns the model of the rows so far. Its counts of words are the sample's counts, grown with their clusters.
func (r *Recount) Model() *Model {
	all := *r.model.stored()
	sample, s := all.Summary, &all.Summary
	scaled := func(rows int64, cluster int) int64 {
		return int64(float64(rows) * float64(r.sizes[cluster]) / float64(cmp.Or(sample.Sizes[cluster], 1)))
	}
	s.Keywords = slices.Clone(s.Keywords)
	for c := range s.Keywords {
		s.Keywords[c] = slices.Clone(s.Keywords[c])
		for at, keyword := range s.Keywords[c] {
			s.Keywords[c][at].Rows = scaled(keyword.Rows, c)
		}
	}
	s.Common = slices.Clone(s.Common)
	for at := range s.Common {
		word := &s.Common[at]
		word.Rows = int64(float64(word.Rows) * float64(r.rows) / float64(cmp.Or(sample.Rows, 1)))
		word.Homes = slices.Clone(word.Homes)
		for n, home := range word.Homes {
			word.Homes[n][1] = max(scaled(home[1], int(home[0])), 1)
		}
		slices.SortStableFunc(word.Homes, func(a, b store.Count) int { return cmp.Compare(b[1], a[1]) })
	}
	s.Cohesion, s.Lengths, s.Objective = make([]float32, len(r.sizes)), nil, 0
	for c, size := range r.sizes {
		s.Cohesion[c] = float32(float64(r.similarities[c]) / similarityUnit / float64(max(size, 1)))
		s.Objective += float64(r.similarities[c]) / similarityUnit
	}
	s.Estimated = sample.Estimated || sample.Rows != r.rows
	s.Rows, s.Sizes, s.Breakdowns = r.rows, slices.Clone(r.sizes), r.breakdowns
	return modelOf(&all)
}
