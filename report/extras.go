package report

import (
	"strings"

	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/internal/trend"
	"github.com/sivf-go/kmeans/sivf"
)

// word is a common word, from which the search leads to the clusters that have it most.
type word struct {
	Word  string        `json:"word"`
	Stem  string        `json:"stem,omitempty"`
	Homes []store.Count `json:"homes"`
}

func wordsOf(m *sivf.Model) (words []word) {
	stored := store.Open(m)
	for _, common := range stored.Summary.Common {
		w := word{Word: strings.ToLower(stored.Space.Name(common.Column)), Homes: common.Homes}
		if stored.Space.Shown != nil && stored.Space.Words != nil {
			w.Stem = stored.Space.Words[common.Column]
		}
		words = append(words, w)
	}
	return words
}

// facet is a column of --by.
type facet struct {
	store.Breakdown
	Trends *trend.Trends `json:"trends,omitempty"`
}

func facetsOf(m *sivf.Model) (facets []facet) {
	for at, shown := range trend.Of(m) {
		b := store.Open(m).Summary.Breakdowns[at].Shown()
		b.Ceded = nil // Only the trends need the ceded rows.
		facets = append(facets, facet{b, shown.Trends})
	}
	return facets
}
