package update

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
)

// A stray is a row that shares no term with any centroid. Every cluster is then as good as any other, so it joins none.

const (
	// A row fits badly if its similarity is under badShare of the model's cohesion.
	badShare = 0.15
	// A warning counts such rows if they are manyBad of all, or if manyStrays are strays.
	manyBad, manyStrays = 0.1, 0.02
)

// sieve keeps the strays out of an update's clusters, and notes how well the new rows fit before they have moved any centroid.
type sieve struct {
	partition  *cluster.Partition
	firstAdded int32
	bar        float32 // of a bad fit

	strays []int32
	bad    int // rows, in the first assignment
	begun  bool
}

// sift gives the strays the label -1. A row stops being a stray when another row brings one of its terms into a cluster.
func (s *sieve) sift(labels []int32, similarities []float32) {
	for i := 0; !s.begun && i < len(labels); i++ {
		if labels[i] >= 0 && similarities[i] == 0 {
			s.strays = append(s.strays, int32(i))
		}
		if labels[i] >= 0 && labels[i] < s.firstAdded && similarities[i] < s.bar {
			s.bad++
		}
	}
	s.begun = true
	if len(s.strays) == 0 {
		return
	}
	p := s.partition
	isUsed := make([]bool, p.Terms.Dim())
	for _, centroid := range p.Centroids {
		for _, term := range centroid.Terms {
			isUsed[term] = true
		}
	}
	s.strays = slices.DeleteFunc(s.strays, func(i int32) bool {
		terms, _ := p.Rows.Row(int(i))
		return slices.ContainsFunc(terms, func(term int32) bool { return isUsed[term] })
	})
	for _, i := range s.strays {
		labels[i] = -1
	}
}

// warnings advises more clusters if many rows fit badly.
func (s *sieve) warnings() []string {
	rows, strays := float64(s.partition.Total), len(s.strays)
	if float64(s.bad) < manyBad*rows && float64(strays) < manyStrays*rows || s.bad+strays == 0 {
		return nil
	}
	ofThem := ""
	if strays > 0 {
		ofThem = fmt.Sprintf(", and %d share no term with any and have the label -1", strays)
	}
	return []string{fmt.Sprintf("%d of the %.0f new rows fit the old clusters badly%s; --add gives new subjects clusters of their own", max(s.bad, strays), rows, ofThem)}
}

// WithoutStrays empties the rows that have none of some columns. It returns the matrix, and whether the matrix is a copy.
func WithoutStrays(m *csr.Matrix, columns []csr.Count) (rows *csr.Matrix, copied bool) {
	isKnown := func(col int32) bool {
		_, found := slices.BinarySearchFunc(columns, col, func(n csr.Count, col int32) int { return cmp.Compare(n.Column, col) })
		return found
	}
	var strays []int
	for i := range m.Rows() {
		if cols, _ := m.Row(i); len(cols) > 0 && !slices.ContainsFunc(cols, isKnown) {
			strays = append(strays, i)
		}
	}
	if strays == nil {
		return m, false
	}
	rows = &csr.Matrix{Cols: m.Cols}
	for i := range m.Rows() {
		if _, isStray := slices.BinarySearch(strays, i); isStray {
			rows.Append(nil, nil)
		} else {
			rows.Append(m.Row(i))
		}
	}
	return rows, true
}
