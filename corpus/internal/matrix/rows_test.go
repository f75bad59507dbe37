package matrix

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestARowIsTidied(t *testing.T) {
	var b Block
	for _, id := range []uint64{7, 2, 7, 4} {
		b.Add(id, float32(id%4))
	}
	if got := fmt.Sprint(b.EndRow(), b.EndRow(), b.Ends, b.IDs, b.Values); got != "<nil> <nil> [2 2] [2 7] [2 6]" {
		t.Errorf("got %s", got)
	}
	b.Add(1, math.MaxFloat32)
	b.Add(1, math.MaxFloat32)
	if b.EndRow() == nil {
		t.Error("a sum beyond 32 bits is taken")
	}
}

func TestCellsThatAreNoValues(t *testing.T) {
	for _, cell := range []string{"", "NaN", "inf", "1e39", "1,5", "1 2", "null"} {
		if value, err := Value(cell); err == nil {
			t.Errorf("%q is read as %v", cell, value)
		}
	}
}

func TestPlainDigitsAreReadAsTheLibraryDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		text := strconv.FormatFloat(r.Float64()*math.Pow10(r.IntN(9)), 'f', r.IntN(12), 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, rest, err := value([]byte(text + " x")); got != float32(want) || string(rest) != " x" || err != nil {
			t.Fatalf("%s is read as %v, %q, %v", text, got, rest, err)
		}
	}
}
