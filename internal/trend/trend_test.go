package trend

import (
	"fmt"
	"testing"

	"github.com/sivf-go/kmeans/sivf"
)

func TestOnlyClearChangesOfShareCount(t *testing.T) {
	b := sivf.Breakdown{Kind: "year", Values: []string{"2021", "2022", "2023"}, Counts: [][]int64{
		{10, 40, 200},   // It takes a larger share.
		{200, 300, 500}, // It grows only as all rows do.
		{188, 260, 294},
		{2, 0, 6}, // Chance would explain it.
		{0, 0, 0},
	}}
	if got := fmt.Sprint(*Of(b)); got != "{2023 [4 1 0.656 1 1]}" {
		t.Errorf("got %s", got)
	}
	if b.Kind = "category"; Of(b) != nil {
		t.Error("categories have a trend")
	}
}
