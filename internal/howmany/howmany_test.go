package howmany

import (
	"fmt"
	"testing"
)

func TestCountsWithoutK(t *testing.T) {
	for rows, want := range map[int64]string{
		1: "1 [1]", 6: "2 [1 2 3]", 1000: "10 [2 3 5 10 20 50]", 112_000: "50 [10 20 50 100 200]", 1 << 40: "100 [20 50 100 200 500]",
	} {
		if got := fmt.Sprint(readableCount(rows), sweptCounts(rows)); got != want {
			t.Errorf("%d rows: got %s, want %s", rows, got, want)
		}
	}
}
