package dictionary

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/machine"
)

func TestWorkersAgreeOnNumbers(t *testing.T) {
	const workers, words = 8, 6000
	word := func(n int) string { return fmt.Sprint(strings.Repeat("é", n%12), n) }
	d, numbers := New(workers, slices.Values([]string{word(1), word(11)})), make([][]int32, workers)
	machine.Each(workers, func(w int) {
		for n := range words {
			numbers[w] = d.AppendNumbers(numbers[w], []Key{d.KeyOf([]byte(word(n))), d.KeyOf([]byte(word(n / 2)))})
		}
	})
	var got, want []string
	for n := range words {
		want = append(want, word(n), word(n/2))
	}
	want = slices.DeleteFunc(want, func(w string) bool { return w == word(1) || w == word(11) })
	list := d.List()
	for _, number := range numbers[0] {
		got = append(got, list.Word(number))
	}
	if !slices.Equal(got, want) || slices.ContainsFunc(numbers, func(other []int32) bool { return !slices.Equal(other, numbers[0]) }) {
		t.Error("the numbers stand for other words, or differ between workers")
	}
}

func TestOneWorkerCountsFromZero(t *testing.T) {
	d := New(1, nil)
	if got := fmt.Sprint(d.NumberOfID(1<<63), d.NumberOfID(0), d.NumberOfID(1<<63), d.List().ID(0), d.List().End()); got != "0 1 0 9223372036854775808 2" {
		t.Errorf("got %s", got)
	}
}
