package trend

import (
	"fmt"
	"testing"

	"github.com/sivf-go/kmeans/internal/store"
)

func sparse(dense ...[]int64) (table [][]store.Count) {
	for _, row := range dense {
		var counts []store.Count
		for value, rows := range row {
			if rows > 0 {
				counts = append(counts, store.Count{int64(value), rows})
			}
		}
		table = append(table, counts)
	}
	return table
}

func TestOnlyClearChangesOfShareCount(t *testing.T) {
	b := store.Breakdown{Facet: store.Facet{Kind: "year", Values: []string{"2021", "2022", "2023"}}, Counts: sparse(
		[]int64{10, 40, 200},   // It takes a larger share.
		[]int64{200, 300, 500}, // It grows only as all rows do.
		[]int64{188, 260, 294},
		[]int64{2, 0, 6}, // Chance would explain it.
		[]int64{0, 0, 0},
	)}
	if got := fmt.Sprint(*trendsOf(b)); got != "{2023 [4 1 0.656 1 1]}" {
		t.Errorf("got %s", got)
	}
	if b.Kind = "category"; trendsOf(b) != nil {
		t.Error("categories have a trend")
	}
}

func TestAnAddedClusterMakesNoTrend(t *testing.T) {
	b := store.Breakdown{Facet: store.Facet{Kind: "year", Values: []string{"2022", "2023"}}, Since: []string{"2023"}, Counts: sparse(
		[]int64{600, 200}, // It has only lost rows to the added cluster.
		[]int64{300, 100}, // It does fall.
		[]int64{100, 300},
		[]int64{0, 400},
	)}
	b.Ceded = sparse([]int64{0, 400}, nil, nil)
	if got := fmt.Sprint(trendsOf(b).Factors); got != "[1 0.333 3 1]" {
		t.Errorf("got %s", got)
	}
}
