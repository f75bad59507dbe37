package store

import (
	"math"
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

// HomesOfWord is how many clusters a model keeps for a common word.
const HomesOfWord = 8

// IsCommon reports whether a word that some of all rows have should be found by a search.
func IsCommon(rows, all int64) bool { return 1000*rows >= all }

// CommonWord is a column that many rows have.
type CommonWord struct {
	Column int32   `json:"col"`
	Rows   int64   `json:"rows"`
	Homes  []Count `json:"homes"` // the clusters that have the most of those, most first
}

// FacetKind is what a column of the input's table is taken for.
type FacetKind string

// The kinds.
const (
	Categories FacetKind = "category"
	Months     FacetKind = "month"
	Years      FacetKind = "year"
	Numbers    FacetKind = "number"
)

// MostValues is the most categories, months or years of a facet.
const MostValues = 500

// Facet is a column that is not clustered, but by which the clusters are broken down.
type Facet struct {
	Column string    `json:"column"`
	Kind   FacetKind `json:"kind"`
	Values []string  `json:"values,omitempty"` // ascending; a month is as 2024-03
}

// FacetCells is a facet with each row's number, or its place among the values. A missing one is NaN.
type FacetCells struct {
	Facet
	Cells []float64
}

// Breakdown is a facet's values in each cluster.
type Breakdown struct {
	Facet
	Counts [][]Count `json:"counts"`         // of the values that a cluster has, ascending; numbers all count as value 0
	Sums   []float64 `json:"sums,omitempty"` // of each cluster's numbers
}

// describes reports whether a summary's keywords, common words and breakdowns fit k clusters and some columns.
func (s *Summary) describes(k, cols int) bool {
	badKeyword := func(w Keyword) bool { return uint(w.Column) >= uint(cols) || w.Rows < 0 }
	badKeywords := func(list []Keyword) bool { return slices.ContainsFunc(list, badKeyword) }
	badWord := func(w CommonWord) bool { return uint(w.Column) >= uint(cols) || !areBelow(w.Homes, k) }
	badBreakdown := func(b Breakdown) bool { return !b.fits(k) }
	return (s.Names == nil || len(s.Names) == k) && (s.Keywords == nil || len(s.Keywords) == k) &&
		!slices.ContainsFunc(s.Keywords, badKeywords) && !slices.ContainsFunc(s.Common, badWord) && !slices.ContainsFunc(s.Breakdowns, badBreakdown)
}

func (b *Breakdown) fits(k int) bool {
	values, sums := len(b.Values), 0
	if b.Kind == Numbers {
		values, sums = 1, k
	}
	return len(b.Counts) == k && len(b.Sums) == sums && !slices.ContainsFunc(b.Counts, func(counts []Count) bool { return !areBelow(counts, values) })
}

func areBelow(counts []Count, end int) bool {
	return !slices.ContainsFunc(counts, func(n Count) bool { return n[0] < 0 || n[0] >= int64(end) || n[1] < 1 })
}

// BreakDown counts rows by their labels and cells.
func BreakDown(facet Facet, k int, labels []int32, cells []float64) Breakdown {
	b := Breakdown{Facet: facet, Counts: make([][]Count, k)}
	if facet.Kind == Numbers {
		b.Sums = make([]float64, k)
	}
	for i, label := range labels {
		switch {
		case label < 0 || math.IsNaN(cells[i]):
		case facet.Kind == Numbers:
			b.Add(int(label), Count{0, 1})
			b.Sums[label] += cells[i]
		default:
			b.Add(int(label), Count{int64(cells[i]), 1})
		}
	}
	return b
}

// Add counts more rows of a value in a cluster.
func (b *Breakdown) Add(cluster int, more Count) {
	counts := b.Counts[cluster]
	at, known := slices.BinarySearchFunc(counts, more[0], func(n Count, value int64) int { return int(n[0] - value) })
	if known {
		counts[at][1] += more[1]
	} else {
		b.Counts[cluster] = slices.Insert(counts, at, more)
	}
}
