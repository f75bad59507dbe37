package corpus

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/sivf"
)

func fileWith(t *testing.T, name, content string) string {
	return filepath.Join(files{name: content}.write(t), name)
}

// fitted returns a corpus, its labels from the first two rows, and its model after saving and loading.
func fitted(t *testing.T, path string) (*Corpus, []int32, *sivf.Model) {
	c, err := Read(t.Context(), Options{}, path)
	check(t, err)
	result, err := sivf.Fit(t.Context(), c, sivf.Options{InitRows: []int{0, 1}})
	check(t, err)
	return c, result.Labels, savedAndLoaded(t, result.Model)
}

func savedAndLoaded(t *testing.T, model *sivf.Model) *sivf.Model {
	var file bytes.Buffer
	check(t, model.Save(&file))
	model, err := sivf.Load(&file)
	check(t, err)
	return model
}

// expect compares values by their printed form.
func expect[T any](t *testing.T, got T, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func predicted(t *testing.T, model *sivf.Model, rows sivf.Rows) string {
	labels, similarities, err := model.Predict(t.Context(), rows, sivf.Engine{})
	if err != nil {
		return err.Error()
	}
	assigner, err := model.Assigner(sivf.Engine{})
	check(t, err)
	own, scores := make([]int32, len(labels)), make([]float32, len(labels))
	if check(t, assigner.Assign(t.Context(), rows, 1, own, scores)); !slices.Equal(own, labels) || !slices.Equal(scores, similarities) {
		t.Errorf("the model's assigner gives %v %v, and Predict %v %v", own, scores, labels, similarities)
	}
	return fmt.Sprint(labels)
}

func TestAModelOfTextTakesItsOwnCorporaAndRawCounts(t *testing.T) {
	const path = "testdata/reviews.csv"
	c, labels, model := fitted(t, path)
	again, err := Read(t.Context(), Options{Model: model}, path)
	check(t, err)
	counts, err := Read(t.Context(), Options{Weighting: "none"}, path)
	check(t, err)
	for _, rows := range []sivf.Rows{c, again, counts.Matrix()} {
		expect(t, predicted(t, model, rows), fmt.Sprint(labels))
	}
	other, err := FromStrings(t.Context(), Options{}, "car", "zebra")
	check(t, err)
	expect(t, predicted(t, model, other), "the corpus has other words or weights than the model; read it with corpus.Options.Model")
	expect(t, predicted(t, model, (*Corpus)(nil)), "the matrix is nil")
	expect(t, model.Vocabulary(), fmt.Sprint(c.Vocabulary()))
}

func TestColumnsAreFeatureIDsWhereverTheyShow(t *testing.T) {
	c, labels, model := fitted(t, fileWith(t, "a.svm", "0 0:1 7:1\n0 4:2\n0 7:3\n"))
	expect(t, *c.Matrix(), "{8 [0 2 3 4] [0 7 4 7] [1 1 2 3]}")
	expect(t, model.Centroids().Indices, "[0 7 4]")
	expect(t, predicted(t, model, c)+predicted(t, model, c.Matrix()), "[0 1 0][0 1 0]")
	stepper, err := sivf.NewStepper(c, sivf.Engine{})
	check(t, err)
	stepped, _, err := stepper.Step(t.Context(), model.Centroids())
	check(t, err)
	expect(t, stepped, fmt.Sprint(labels))
	for _, start := range []sivf.Options{{InitCentroids: model.Centroids()}, {InitModel: model}} {
		result, err := sivf.Fit(t.Context(), c, start)
		check(t, err)
		expect(t, result.Labels, fmt.Sprint(labels))
	}
	named, err := model.WithVocabulary(strings.Fields("a b c d e f g h"))
	check(t, err)
	expect(t, [][]string{model.TopTerms(0, 9), named.TopTerms(0, 9), named.TopTerms(2, 1), named.Vocabulary()}, "[[7 0] [h a] [] [a    e   h]]")
}

func TestAModelOfHashedIDsOpensAndPredicts(t *testing.T) {
	c, _, model := fitted(t, fileWith(t, "a.svm", "0 7:1\n0 18446744073709551615:1 5000000000:1\n"))
	expect(t, model.FeatureIDs(), "[7 5000000000 18446744073709551615]")
	expect(t, model.Centroids().Indices, "[0 1 2]")
	fresh := sivf.CSR(0, []int{0, 1, 2, 3}, []uint64{math.MaxUint64, 7, 1}, []float32{1, 1, 1})
	expect(t, predicted(t, model, c)+predicted(t, model, fresh), "[0 1][1 0 -1]")
}

func TestSVMLightIsReadInTheBaseThatItStates(t *testing.T) {
	oneBased := "0 1:1\n0 2:1\n0 3:1 2:5\n"
	c, labels, model := fitted(t, fileWith(t, "a.svm", oneBased))
	inputs := []string{oneBased, "# Column indices are zero-based\n0 0:1\n0 1:1\n0 1:1\n"}
	for _, format := range []string{"svmlight", "mtx", "npz"} {
		var written strings.Builder
		check(t, c.Write(&written, format))
		inputs = append(inputs, written.String())
	}
	for _, content := range inputs {
		again, err := Read(t.Context(), Options{Model: model}, fileWith(t, "b", content))
		check(t, err)
		expect(t, predicted(t, model, again), fmt.Sprint(labels))
	}
	_, told := readFiles(t, files{"b": "0 7:1 8:1 1:1\n"}, Options{Model: model}, "b")
	expect(t, told, "66% of the input's terms are unknown to the model, and are ignored\nRead as svmlight.")
}

// The file is never regenerated. It is of a table whose column "note" was stemmed.
func TestAModelOfVersion2Opens(t *testing.T) {
	file, err := os.ReadFile("../sivf/testdata/v2.sivf")
	check(t, err)
	model, err := sivf.Load(bytes.NewReader(file))
	check(t, err)
	expect(t, [][]string{model.TopTerms(0, 1), model.TopTerms(1, 1), model.Vocabulary()}, "[[apples] [engines] [appl bake engin race]]")
	rows, err := Read(t.Context(), Options{Model: model}, fileWith(t, "a.csv", "text,note\nbaking,an engine\nengines,baked\n"))
	check(t, err)
	expect(t, predicted(t, model, rows), "[1 0]")
}

// firstRows shows only some rows of the corpus that it embeds.
type firstRows struct {
	*Corpus
	n int
}

func (f firstRows) Dims() (rows, cols int) {
	_, cols = f.Corpus.Dims()
	return f.n, cols
}

func (f firstRows) DoNonZero(visit func(row, col int, value float64)) {
	f.Corpus.DoNonZero(func(row, col int, value float64) {
		if row < f.n {
			visit(row, col, value)
		}
	})
}

func TestATypeThatEmbedsACorpusKeepsItsOverrides(t *testing.T) {
	for _, path := range []string{reviews, fileWith(t, "a.svm", "0 0:1 7:4\n0 4:2 7:1\n0 7:3\n0 4:1 5:9\n0 9:1\n0 9:2 0:1\n")} {
		c := mustRead(t, Options{Weighting: "tfidf"}, path)
		whole := mustFit(t, c, sivf.Options{K: 2})
		for _, view := range []sivf.Rows{firstRows{c, 4}, &firstRows{c, 4}} {
			_, similarities, err := whole.Model.Predict(t.Context(), view, sivf.Engine{})
			check(t, err)
			expect(t, similarities, fmt.Sprint(whole.Similarities[:4]))
			part := mustFit(t, view, sivf.Options{K: 2})
			expect(t, predicted(t, part.Model, view), fmt.Sprint(part.Labels[:4:4]))
			stepper, err := sivf.NewStepper(view, sivf.Engine{})
			check(t, err)
			labels, _, err := stepper.Step(t.Context(), part.Model.Centroids())
			check(t, err)
			expect(t, []int{len(labels), len(part.Labels), int(part.Model.Summary().Rows)}, "[4 4 4]")
		}
		// One that shows all rows is as good as the corpus.
		expect(t, mustFit(t, firstRows{c, 6}, sivf.Options{K: 2}).Model.Summary(), fmt.Sprint(whole.Model.Summary()))
	}
}
