package machine

import (
	"math"
	"testing"
)

func TestExpIsThatOfPackageMath(t *testing.T) {
	for x := -30.0; x < 100; x += 0.37 {
		if got := Exp(x); math.Abs(got/math.Exp(x)-1) > 1e-13 {
			t.Errorf("Exp(%v) is %v", x, got)
		}
	}
}
