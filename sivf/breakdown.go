package sivf

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Breakdown is what another column of the input's table says of each cluster; see By in package corpus.
type Breakdown struct {
	Column string
	Kind   string   // "category", "day", "week", "month", "year" or "number"
	Values []string // ascending, with a month as 2024-03 and a week as its Monday, 2024-03-04; nil for numbers
	// Counts has each cluster's rows of each value; a row with a list of tags counts under each. For numbers it has one count, of the rows that have a number.
	Counts [][]int64
	Means  []float64 // of each cluster's numbers, or 0 if it has none; nil for the other kinds
}

// Breakdowns returns the breakdowns that the model was fitted with.
func (m *Model) Breakdowns() (all []Breakdown) {
	for _, stored := range m.stored().Summary.Breakdowns {
		stored = stored.Shown()
		b := Breakdown{Column: stored.Column, Kind: string(stored.Kind), Values: slices.Clone(stored.Values)}
		for c, counts := range stored.Counts {
			dense := make([]int64, max(len(b.Values), 1))
			for _, n := range counts {
				dense[n[0]] = n[1]
			}
			b.Counts = append(b.Counts, dense)
			if stored.Kind == store.Numbers {
				b.Means = append(b.Means, stored.Sums[c]/float64(max(dense[0], 1)))
			}
		}
		all = append(all, b)
	}
	return all
}

// breakDown counts the rows of all ranks on rank 0, in their order, so that sums have the same bits. Collective.
func breakDown(facets []store.FacetCells, labels []int32, k int, group *ranks.Group) (all []store.Breakdown) {
	if len(facets) == 0 {
		return nil
	}
	before, _ := ranks.Place(group, len(labels))
	labels = ranks.Gather(group, labels)
	for _, facet := range facets {
		tags := slices.Clone(facet.MoreTags)
		for at := range tags {
			tags[at].Row += int(before)
		}
		facet.Cells = ranks.Gather(group, facet.Cells)
		facet.MoreTags = ranks.Gather(group, tags)
		if group.Rank() == 0 {
			all = append(all, store.BreakDown(facet, k, labels).Gather())
		}
	}
	return all
}
