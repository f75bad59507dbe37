package score

import (
	"fmt"
	"strings"
	"testing"
)

func TestCompare(t *testing.T) {
	for _, c := range [][3]string{
		{"0 0 1 1", "a a b c", "{0.800 0.571 0.750}"},
		{"0 1 0 1", "x y x y", "{1.000 1.000 1.000}"},
		{"0 1 0 1", "x x y y", "{0.000 -0.500 0.500}"},
		{"7 7 7", "x x x", "{1.000 1.000 1.000}"},
	} {
		if got := fmt.Sprintf("%.3f", Compare(strings.Fields(c[0]), strings.Fields(c[1]))); got != c[2] {
			t.Errorf("%q: got %s", c, got)
		}
	}
}
