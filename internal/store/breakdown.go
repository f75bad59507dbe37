package store

import (
	"fmt"
	"math"
	"slices"
)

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

	// These say how its cells were read, so that later ones are read likewise.
	DayFirst     bool `json:"day_first,omitempty"`
	DecimalComma bool `json:"decimal_comma,omitempty"`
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

func (b *Breakdown) fits(k int) bool {
	values, sums := len(b.Values), 0
	if b.Kind == Numbers {
		values, sums = 1, k
	}
	return len(b.Counts) == k && len(b.Sums) == sums && !slices.ContainsFunc(b.Counts, func(counts []Count) bool { return !areBelow(counts, values) })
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

// JoinBreakdowns returns those of earlier and later rows together, for k clusters. They go by column and kind.
func JoinBreakdowns(earlier, later []Breakdown, k int) (all []Breakdown, err error) {
	for _, b := range slices.Concat(earlier, later) {
		at := slices.IndexFunc(all, func(other Breakdown) bool { return other.Column == b.Column && other.Kind == b.Kind })
		if at < 0 {
			at = len(all)
			all = append(all, BreakDown(b.Facet, k, nil, nil))
		}
		all[at] = all[at].with(b)
		if len(all[at].Values) > MostValues {
			return nil, TooManyValues(b.Facet)
		}
	}
	return all, nil
}

// TooManyValues is the error for a facet that has more than MostValues.
func TooManyValues(f Facet) error {
	advice := map[FacetKind]string{Months: "; give --by " + f.Column + ":year"}[f.Kind]
	return fmt.Errorf("--by %s: the column has more than %d different values, which is the limit%s", f.Column, MostValues, advice)
}

// with returns the sum of two breakdowns, of which the other has no more clusters.
func (b *Breakdown) with(other Breakdown) Breakdown {
	sum := BreakDown(b.Facet, len(b.Counts), nil, nil)
	sum.Values = slices.Compact(slices.Sorted(slices.Values(slices.Concat(b.Values, other.Values))))
	for _, part := range []*Breakdown{b, &other} {
		places := make([]int64, max(len(part.Values), 1))
		for at, value := range part.Values {
			place, _ := slices.BinarySearch(sum.Values, value)
			places[at] = int64(place)
		}
		for c, counts := range part.Counts {
			for _, n := range counts {
				sum.Add(c, Count{places[n[0]], n[1]})
			}
		}
		for c, part := range part.Sums {
			sum.Sums[c] += part
		}
	}
	return sum
}
