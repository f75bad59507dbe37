package shortlist

import (
	"math"
	"testing"
)

func TestWorthIsHartigans(t *testing.T) {
	// The sum (3, 0), and the row (0.6, 0.8) with weight 0.5.
	for weight, want := range map[float64]float64{-0.5: (3 - math.Hypot(2.7, 0.4)) / 0.5, 0.5: (math.Hypot(3.3, 0.4) - 3) / 0.5} {
		if got := Worth(3, 0.6, weight); math.Abs(got-want) > 1e-6 {
			t.Errorf("weight %v: got %v, want %v", weight, got, want)
		}
	}
}
