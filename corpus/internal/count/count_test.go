package count

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestMergingInStepsEqualsCountingByAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var m Merger
	for range 200 {
		var keys, order []int32
		var values []float32
		want, merged := map[int32]float32{}, 0
		for range 1 + r.IntN(3) {
			for range r.IntN(2000) {
				key := r.Int32N(1 << r.IntN(20))
				keys, values = append(keys, key), append(values, 2)
				want[key] += 2
				if want[key] == 2 {
					order = append(order, key)
				}
			}
			merged = m.Merge(keys, values, merged)
			keys, values = keys[:merged], values[:merged]
		}
		if !slices.Equal(keys, order) || !slices.EqualFunc(keys, values, func(key int32, value float32) bool { return want[key] == value }) {
			t.Fatalf("got %v and %v, want %v", keys, values, want)
		}
	}
}

// forgetful writes its rows down, and has the reader forget its keys after each block.
type forgetful struct {
	termRows
	reader *Reader
	text   strings.Builder
}

func (f *forgetful) Add(rows *Rows) error {
	for h, key := range rows.Keys {
		fmt.Fprint(&f.text, f.reader.Terms().Word(key), rows.Values[h])
	}
	f.reader.ForgetKeys()
	return nil
}

func TestBlocksThatWereCountedBeforeForgettingGetNewKeys(t *testing.T) {
	to := &forgetful{}
	to.reader = NewReader(Rules{Threads: 4}, to)
	err := to.reader.ReadStrings(t.Context(), slices.Repeat([]string{"The cat saw the cat", "sun"}, 900), nil)
	if err != nil || to.text.String() != strings.Repeat("cat2saw1sun1", 900) {
		t.Errorf("got %.60q and the error %v", to.text.String(), err)
	}
}

func TestBlankLinesBeyondTheDeclaredRowsCountUnlessTheyEndTheFile(t *testing.T) {
	to, counted := &termRows{}, countedRows{declared: 1}
	reader := NewReader(Rules{}, to)
	for _, ends := range [][]int{{1, 1}, {0}, {0, 1, 1}, {0}} {
		if err := counted.add(reader, &Rows{Ends: ends, Keys: []int32{7}, Values: []float32{1}, Hi: len(ends)}); err != nil {
			t.Fatal(err)
		}
	}
	if got := fmt.Sprint(counted.rows, to.matrix.Offsets); got != "5 [0 1 1 1 1 2]" {
		t.Errorf("got %s", got)
	}
}
