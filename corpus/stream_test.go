package corpus

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/sivf"
)

// So many words make a stream freeze its vocabularies, or with stems or novelty start them anew.
func TestAStreamOfEverNewWordsGivesTheRowsOfOneRead(t *testing.T) {
	var text strings.Builder
	for i := range 130_000 {
		fmt.Fprintf(&text, "the pies w%d a%d b%d c%d averyveryverylongword%d cars\n", i%50, i, i, i, i%70_000)
	}
	path := fileWith(t, "d.txt", text.String())
	for _, o := range []Options{{}, {Novelty: true}} {
		rows, err := FromStrings(t.Context(), o, "pies w1 w2 averyveryverylongword7", "cars w3 c129999")
		check(t, err)
		result, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 2})
		check(t, err)
		o.Model, o.Threads = result.Model, 2
		whole, err := Read(t.Context(), o, path)
		check(t, err)
		var columns []int32
		check(t, Stream(t.Context(), o, func(batch *Corpus) error {
			columns = append(columns, batch.Matrix().Indices...)
			rows = batch
			return nil
		}, path))
		if !slices.Equal(columns, whole.Matrix().Indices) {
			t.Errorf("%+v: the stream has other rows", o)
		}
		if terms, counts := rows.UnknownTerms(1); o.Novelty {
			expect(t, fmt.Sprint(terms, counts), "[w0] [2600]")
		}
	}
}

func TestNoveltyCountsUnknownWords(t *testing.T) {
	rows, err := FromStrings(t.Context(), Options{}, "error", "pie")
	check(t, err)
	result, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 2})
	check(t, err)
	rows, err = FromStrings(t.Context(), Options{Model: result.Model, Novelty: true}, "the error", "error in new strange words", "moon")
	check(t, err)
	_, similarities, err := result.Model.Predict(t.Context(), rows, sivf.Engine{})
	check(t, err)
	expect(t, fmt.Sprint(similarities, rows.Novelty(0, similarities[0]), rows.Novelty(1, similarities[1]), rows.Novelty(2, similarities[2])), "[1 1 0] 0 0.5 1")
}
