package csr

import (
	"cmp"
	"math"
	"slices"
	"testing"
)

func TestStrongestEqualsSortingInAnyOrder(t *testing.T) {
	m := Synthetic{Terms: 900, Length: 60, Signed: true}.Matrix(200)
	m.Append(nil, nil)
	m.Append([]int32{5, 1, 9, 3}, []float32{1, -1, 1, 1})
	for _, n := range []int{1, 3, 40} {
		short := m.Strongest(n, 2)
		for i := range m.Rows() {
			cols, values := m.Row(i)
			magnitude := func(col int32) float64 { return math.Abs(float64(values[slices.Index(cols, col)])) }
			want := slices.SortedFunc(slices.Values(cols), func(a, b int32) int { return cmp.Or(cmp.Compare(magnitude(b), magnitude(a)), cmp.Compare(b, a)) })
			got, _ := short.Row(i)
			if want = want[:min(n, len(want))]; !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
				t.Fatalf("row %d has the terms %v, want %v", i, got, want)
			}
		}
	}
}
