package corpus

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

const reviews = "testdata/reviews.csv"

func mustRead(t *testing.T, o Options, path string) *Corpus {
	t.Helper()
	c, err := Read(t.Context(), o, path)
	check(t, err)
	return c
}

func mustFit(t *testing.T, rows sivf.Rows, o sivf.Options) *sivf.Result {
	t.Helper()
	result, err := sivf.Fit(t.Context(), rows, o)
	check(t, err)
	return result
}

func TestTopicalIsTheRootOfTheCountTimesTheSquareOfIDF(t *testing.T) {
	c, err := FromStrings(t.Context(), Options{Weighting: "topical"}, "car car car car pie", "pie")
	check(t, err)
	idf := math.Log(3.0/2) + 1
	expect(t, c.Matrix().Values, fmt.Sprint([]float32{float32(2 * idf * idf), 1, 1}))
}

func TestWhichWeightingAFitTakes(t *testing.T) {
	counts := fileWith(t, "a.svm", "0 0:1 7:4\n0 4:2 7:1\n0 7:3\n0 4:1 5:9\n")
	modelOf := func(path string, o Options) *sivf.Model {
		return mustFit(t, mustRead(t, o, path), sivf.Options{K: 2}).Model
	}
	for i, c := range []struct {
		path string
		read Options
		fit  sivf.Options
		want Options // a reading that gives the same rows, said outright
	}{
		{reviews, Options{}, sivf.Options{K: 2}, Options{Weighting: "topical"}},
		{reviews, Options{}, sivf.Options{K: 2, NoRefine: true}, Options{Weighting: "tfidf"}},
		{reviews, Options{}, sivf.Options{K: 2, Weighting: "none"}, Options{Weighting: "none"}},
		{reviews, Options{LinearTF: true}, sivf.Options{K: 2}, Options{Weighting: "tfidf", LinearTF: true}},
		{reviews, Options{Weighting: "none"}, sivf.Options{K: 2, Weighting: "topical"}, Options{Weighting: "topical"}},
		{reviews, Options{}, sivf.Options{InitModel: modelOf(reviews, Options{}), NoRefine: true}, Options{Weighting: "topical"}},
		{reviews, Options{}, sivf.Options{InitModel: modelOf(reviews, Options{LinearTF: true})}, Options{Weighting: "tfidf", LinearTF: true}},
		{reviews, Options{Weighting: "tfidf"}, sivf.Options{InitModel: modelOf(reviews, Options{})}, Options{Weighting: "tfidf"}},
		{counts, Options{}, sivf.Options{K: 2}, Options{Weighting: "none"}},
		{counts, Options{}, sivf.Options{InitModel: modelOf(counts, Options{Weighting: "topical"})}, Options{Weighting: "topical"}},
	} {
		rows := mustRead(t, c.read, c.path)
		before := fmt.Sprint(rows.Matrix())
		got := mustFit(t, rows, c.fit)
		c.fit.Weighting = ""
		want := mustFit(t, mustRead(t, c.want, c.path), c.fit)
		if weighting := savedAndLoaded(t, got.Model).Summary().Weighting; weighting != c.want.Weighting || !slices.Equal(got.Similarities, want.Similarities) {
			t.Errorf("case %d: %s gives %v, want %s and %v", i, weighting, got.Similarities, c.want.Weighting, want.Similarities)
		}
		expect(t, fmt.Sprint(rows.Matrix()), before)
		_, similarities, err := got.Model.Predict(t.Context(), rows, sivf.Engine{})
		check(t, err)
		expect(t, similarities, fmt.Sprint(got.Similarities))
	}
	_, err := sivf.Fit(t.Context(), mustRead(t, Options{Weighting: "tfidf"}, reviews), sivf.Options{K: 2, Weighting: "topical"})
	expect(t, err, "the corpus was read with the weighting tfidf, and cannot be fitted with topical")
}

func TestADefaultCorpusShowsTFIDFEverywhere(t *testing.T) {
	var shown []string
	for _, weighting := range []string{"", "tfidf"} {
		c := mustRead(t, Options{Weighting: weighting}, reviews)
		var text bytes.Buffer
		check(t, c.Write(&text, "svmlight"))
		c.DoNonZero(func(row, col int, value float64) { fmt.Fprintln(&text, row, col, value) })
		asCentroids, err := sivf.NewModel(c)
		check(t, err)
		shown = append(shown, fmt.Sprint(&text, c.Matrix(), asCentroids.Centroids()))
	}
	expect(t, shown[0], shown[1])
}

func TestAMatrixOfCountsIsWeighedAsItsFileIs(t *testing.T) {
	want := mustFit(t, mustRead(t, Options{Weighting: "topical"}, fileWith(t, "a.svm", "0 0:1 7:4\n0 4:2 7:1\n0 7:3\n0 4:1 5:9\n")), sivf.Options{K: 2})
	// It has a repeat, a zero, and far more columns than it uses.
	offsets, indices, values := []int{0, 3, 6, 7, 9}, []int{7, 0, 7, 4, 7, 5, 7, 4, 5}, []float32{1, 1, 3, 2, 1, 0, 3, 1, 9}
	o := sivf.Options{K: 2, Weighting: "topical"}
	got := mustFit(t, sivf.CSR(math.MaxInt32-1, offsets, indices, values), o)
	expect(t, got.Similarities, fmt.Sprint(want.Similarities))
	expect(t, predicted(t, savedAndLoaded(t, got.Model), sivf.CSR(8, offsets, indices, values)), fmt.Sprint(want.Labels))

	parts := make([][]float32, 2)
	ranks.Simulate(2, func(group *ranks.Group) {
		mine := o
		mine.Ranks = group
		parts[group.Rank()] = mustFit(t, sivf.CSR(8, offsets[2*group.Rank():][:3], indices, values), mine).Similarities
	})
	expect(t, slices.Concat(parts...), fmt.Sprint(want.Similarities))
}

// The file is never regenerated. It is of the reviews, with topical weights.
func TestAModelOfVersion3Opens(t *testing.T) {
	file, err := os.ReadFile("../sivf/testdata/v3.sivf")
	check(t, err)
	model, err := sivf.Load(bytes.NewReader(file))
	check(t, err)
	rows, err := FromStrings(t.Context(), Options{Model: model}, "car car car car engine oil", "pie")
	check(t, err)
	labels, similarities, err := model.Predict(t.Context(), rows, sivf.Engine{})
	check(t, err)
	expect(t, fmt.Sprintf("%d %s %v %.4f", file[8], model.Summary().Weighting, labels, similarities), "3 topical [1 0] [0.6832 0.5624]")
}

// The file is never regenerated. It is of a default fit of the reviews, by a release whose default was tf-idf.
func TestACheckpointOfTFIDFResumesWithDefaultOptions(t *testing.T) {
	file, err := os.ReadFile("testdata/reviews-v2.checkpoint")
	check(t, err)
	o := sivf.Options{K: 2, Checkpoint: fileWith(t, "checkpoint", string(file))}
	for range 2 { // The second time, it has been written again.
		expect(t, mustFit(t, mustRead(t, Options{}, reviews), o).Model.Summary().Weighting, "tfidf")
	}
	check(t, os.Remove(o.Checkpoint))
	for range 2 {
		expect(t, mustFit(t, mustRead(t, Options{}, reviews), o).Model.Summary().Weighting, "topical")
	}
}

// The file is never regenerated. It is of a fit of this text, by a release that took its tags for words.
func TestStoredDataKeepsItsWords(t *testing.T) {
	text := fileWith(t, "text", "rain<br>ёлка\nsun &amp; sand\nrain<br>wind\nsun &amp; sea\n")
	file, err := os.ReadFile("testdata/tags-v2.checkpoint")
	check(t, err)
	o := sivf.Options{K: 2, Checkpoint: fileWith(t, "checkpoint", string(file))}
	for range 2 {
		model := savedAndLoaded(t, mustFit(t, mustRead(t, Options{}, text), o).Model)
		expect(t, mustRead(t, Options{Model: model}, text).Info().Entries, "12")
	}
	expect(t, mustRead(t, Options{}, text).Info().Entries, "8")
}
