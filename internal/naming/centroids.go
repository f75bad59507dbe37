package naming

import (
	"cmp"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/store"
)

// FromCentroid names a cluster of a model that holds no names, and so no phrases or counts of rows either. Of the cluster's
// strongest terms it takes the terms that lead most over the nearest clusters, whose values are their similarities.
func FromCentroid(m *store.Model, strongest, nearest []store.Term) string {
	const leastLead = 0.15 // as a share of the term's weight
	var candidates []candidate
	for _, term := range strongest {
		lead := term.Value - meanAmong(m, nearest, term.Index)
		candidates = append(candidates, candidate{
			word: m.Space.Name(term.Index), weight: term.Value, worth: lead * m.Space.Telling(term.Index), plain: lead < leastLead*math.Abs(term.Value),
		})
	}
	if slices.ContainsFunc(candidates, func(c candidate) bool { return !c.plain }) {
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return c.plain })
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.worth, a.worth) })
	}
	var name parts
	for _, c := range candidates {
		repeats := func(other part) bool { return shareAWord(other.text, c.word) }
		if len(name) < mostParts && (!m.Space.Text || !slices.ContainsFunc(name, repeats)) {
			name = append(name, part{c.word, c.weight})
		}
	}
	slices.SortStableFunc(name, func(a, b part) int { return cmp.Compare(b.share, a.share) })
	return name.String()
}

// meanAmong returns a column's mean in the nearest clusters, of which the nearer count for more.
func meanAmong(m *store.Model, nearest []store.Term, col int32) float64 {
	var sum, weights float64
	for _, other := range nearest {
		sum += float64(other.Value * m.Value(int(other.Index), col))
		weights += other.Value
	}
	return sum / cmp.Or(weights, 1)
}
