package sweep

import (
	"encoding/xml"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/sivf"
)

// topics returns rows that each have eight of their topic's ten terms.
func topics(rows, n int) *sivf.Matrix {
	m, random := &sivf.Matrix{Cols: 10 * n, Offsets: []int64{0}}, rand.New(rand.NewPCG(1, 2))
	for row := range rows {
		for _, term := range random.Perm(10)[:8] {
			m.Indices, m.Values = append(m.Indices, int32(10*(row%n)+term)), append(m.Values, 1)
		}
		m.Offsets = append(m.Offsets, int64(len(m.Values)))
	}
	return m
}

func TestTheNumberOfTopicsIsEnough(t *testing.T) {
	for want, counts := range map[string][]int{"stop paying at k = 12.": {24, 3, 6, 12, 6}, "still pay at k = 6": {3, 6}, "k = 12, or before": {12, 24}} {
		c, err := Run(t.Context(), topics(1200, 12), counts, sivf.Options{}, func(int) {})
		if err != nil {
			t.Fatal(err)
		}
		var plot strings.Builder
		if err := c.Plot(&plot); err != nil || xml.Unmarshal([]byte(plot.String()), new(struct{})) != nil {
			t.Errorf("the plot is not XML: %v", err)
		}
		if !strings.Contains(c.Table(), want) || !strings.Contains(plot.String(), want) {
			t.Errorf("got\n%swant %s", c.Table(), want)
		}
	}
}

// Each row has a term of its own, so a row that shaped no centroid is like none.
func TestHeldOutRowsShapeNoCentroid(t *testing.T) {
	m := &sivf.Matrix{Cols: 50, Offsets: []int64{0, 0}} // The first row is empty.
	for row := range int32(50) {
		m.Indices, m.Values, m.Offsets = append(m.Indices, row), append(m.Values, 1), append(m.Offsets, int64(row+1))
	}
	c, err := Run(t.Context(), m, []int{3, 45}, sivf.Options{}, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	if few, all := c.Trials[0], c.Trials[1]; few.HeldOut != 0 || all.HeldOut != 0 || all.Objective != 45 || all.Tiny != 1 {
		t.Errorf("got %+v", c.Trials)
	}
}
