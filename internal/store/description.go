package store

import (
	"cmp"
	"slices"
)

// This file has what a model keeps to show its clusters. A model from an older release lacks it.

// Count is a cluster or a value, and a number of rows.
type Count [2]int64

// Keyword is a column that is strong in a cluster.
type Keyword struct {
	Column int32  `json:"col"`
	Rows   int64  `json:"rows"`           // of the cluster, that have it
	Text   string `json:"text,omitempty"` // the phrase that it mostly stands in, as spelled there; "" if that is not known
}

// TypicalRows are kept for each cluster.
const TypicalRows = 3

// ShownNames returns the given names, and for other clusters the names that sivf has made. It is nil if there are neither.
func (s *Summary) ShownNames() []string {
	if s.Names == nil {
		return slices.Clone(s.Given)
	}
	names := slices.Clone(s.Names)
	for c, given := range s.Given {
		names[c] = cmp.Or(given, names[c])
	}
	return names
}

// HomesOfWord is how many clusters a model keeps for a common word.
const HomesOfWord = 8

// IsCommon reports whether a word that some of all rows have should be found by a search.
func IsCommon(rows, all int64) bool { return 1000*rows >= all }

// CommonWord is a column that many rows have.
type CommonWord struct {
	Column int32   `json:"col"`
	Rows   int64   `json:"rows"`
	Homes  []Count `json:"homes"` // the clusters that have the most of these rows, most first
}

// describes reports whether a summary's keywords, common words and breakdowns fit k clusters and some columns.
func (s *Summary) describes(k, cols int) bool {
	badKeyword := func(w Keyword) bool { return uint(w.Column) >= uint(cols) || w.Rows < 0 }
	badKeywords := func(list []Keyword) bool { return slices.ContainsFunc(list, badKeyword) }
	badWord := func(w CommonWord) bool { return uint(w.Column) >= uint(cols) || !areBelow(w.Homes, k) }
	badBreakdown := func(b Breakdown) bool { return !b.fits(k) }
	return (s.Names == nil || len(s.Names) == k) && (s.Given == nil || len(s.Given) == k) && (s.Keywords == nil || len(s.Keywords) == k) &&
		!slices.ContainsFunc(s.Keywords, badKeywords) && !slices.ContainsFunc(s.Common, badWord) && !slices.ContainsFunc(s.Breakdowns, badBreakdown)
}

func areBelow(counts []Count, end int) bool {
	return !slices.ContainsFunc(counts, func(n Count) bool { return n[0] < 0 || n[0] >= int64(end) || n[1] < 1 })
}
