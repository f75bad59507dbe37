package finish

import (
	"fmt"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/internal/store"
)

// shown reads some texts for a purpose, and returns its words, rows and warnings.
func shown(t *testing.T, model *store.Space, purposeOf func(Job) Purpose, texts ...string) string {
	rows := collect.NewWhole(collect.Options{Threads: 2})
	reader := count.NewReader(count.Rules{Model: model, Threads: 2}, rows)
	err := reader.ReadStrings(t.Context(), texts, nil)
	purpose := purposeOf(Job{Reader: reader})
	d, failure := purpose.Dataset(rows)
	if err != nil || failure != nil {
		t.Fatal(err, failure)
	}
	return fmt.Sprint(d.Space.Words, d.Matrix.Offsets, d.Matrix.Indices, d.Matrix.Values, purpose.Conclude().Warnings)
}

func TestEachPurposeKeepsItsTerms(t *testing.T) {
	model := &store.Space{Text: true, Cols: 1, Words: []string{"sun"}, Filter: &store.Filter{TooCommon: []string{"news"}}}
	for want, got := range map[string]string{
		"[rain sun wind] [0 2 3] [0 1 2] [1 2 1] []": shown(t, nil, func(j Job) Purpose { return &Fit{Job: j, MaxDF: 0.5} }, "sun news rain sun", "wind news"),
		"[sun] [0 1 1] [0] [2] [66% of the input's terms are unknown to the model, and are ignored]": shown(t, model,
			func(j Job) Purpose { return &Model{Job: j} }, "sun news rain sun", "wind news"),
		"[rain sun] [0 2] [0 1] [1 2] []": shown(t, model, func(j Job) Purpose { return Update{j} }, "sun news rain sun"),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAWordIndexFindsWhatASearchDoes(t *testing.T) {
	var all, words []string
	for n := range 3000 {
		all = append(all, fmt.Sprint("commonstart"[:n%12], n))
		if n%5 > 0 {
			words = append(words, all[n])
		}
	}
	slices.Sort(words)
	index := newWordIndex(words)
	for _, word := range append(all, "", "zz") {
		want, known := slices.BinarySearch(words, word)
		if got, found := index.find(word); found != known || found && got != want {
			t.Errorf("%q is at %d, %t, and not at %d, %t", word, got, found, want, known)
		}
	}
}
