package collect

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// feed adds a file of n rows, where row i has the key i so many times. With gaps, that is row 2i of 2n.
func feed(t *testing.T, to count.Collector, n, length int, gaps bool) {
	to.BeginFile("a", "")
	for i := range int32(n) {
		var rows count.Rows
		rows.Append(slices.Repeat([]int32{i}, length), make([]float32, length), count.Note{})
		if gaps {
			rows.Numbers = []int32{2 * i}
		}
		if err := to.Add(&rows); err != nil {
			t.Fatal(err)
		}
	}
	to.EndFile(map[bool]int64{true: 2 * int64(n)}[gaps], 0)
}

func TestRowsKeepTheirNumbersAcrossFilesWithGaps(t *testing.T) {
	w := NewWhole(Options{Threads: 2})
	for _, gaps := range []bool{false, true, false} {
		feed(t, w, 2, 1, gaps)
	}
	w.Settle()
	if got := fmt.Sprint(w.Count, w.Numbers, w.Matrix.Indices, w.Matrix.Cols); got != "8 [0 1 2 4 6 7] [0 1 0 1 0 1] 2" {
		t.Errorf("got %s", got)
	}
}

func TestBatchesPassEachRowOnce(t *testing.T) {
	var firsts []int32
	var b *Batches
	b = NewBatches(Options{Threads: 2}, &store.Model{Centroids: &csr.Matrix{}}, func() error {
		b.Settle()
		firsts = append(firsts, b.Matrix.Indices[0])
		return nil
	})
	feed(t, b, 5, leastBatch/2, false)
	if got := fmt.Sprint(firsts, b.Matrix.Rows(), b.Count); got != "[0 2] 1 5" {
		t.Errorf("got %s", got)
	}
}

func TestASampleHasTheRowsWithTheLowestHashes(t *testing.T) {
	s, w := NewSample(Options{}, 5, 9, words.Rules{}), NewWhole(Options{})
	feed(t, s, 500, 1, true)
	numbers, err := s.Pour(t.Context(), nil, w)
	var want []int64
	for i := range int64(500) {
		want = append(want, 2*i)
	}
	hash := func(number int64) uint64 { return machine.Mix(machine.Mix(0, 9), uint64(number)) }
	slices.SortFunc(want, func(a, b int64) int { return cmp.Compare(hash(a), hash(b)) })
	slices.Sort(want[:5])
	isItsRow := func(number int64, key int32) bool { return number == 2*int64(key) }
	if err != nil || s.Total() != 1000 || !slices.Equal(numbers, want[:5]) || !slices.EqualFunc(numbers, w.Matrix.Indices, isItsRow) {
		t.Errorf("got the rows %v with the keys %v, want %v", numbers, w.Matrix.Indices, want[:5])
	}
}
