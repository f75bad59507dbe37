package csr

import (
	"reflect"
	"testing"
)

func TestRewriteEqualsSelectingRowByRow(t *testing.T) {
	isKept := func(col int32) (int, bool) { return int(col), col%3 > 0 }
	for _, threads := range []int{1, 7} {
		m := Synthetic{Terms: 5000, Length: 40}.Matrix(9000)
		m = m.Select(m.Cols, func(col int32) (int, bool) { return int(col), true })
		want := m.Select(m.Cols, isKept)
		m.Rewrite(threads, func(_, _ int, indices []int32, values []float32) (kept int) {
			for h, col := range indices {
				if _, keep := isKept(col); keep {
					indices[kept], values[kept] = col, values[h]
					kept++
				}
			}
			return kept
		})
		if !reflect.DeepEqual(m, want) {
			t.Errorf("on %d threads the rows differ", threads)
		}
	}
}
