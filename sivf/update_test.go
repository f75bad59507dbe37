package sivf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
)

func mustUpdate(t *testing.T, m *Model, rows Rows, o UpdateOptions) *Result {
	t.Helper()
	r, err := m.Update(t.Context(), rows, o)
	if err != nil {
		t.Fatal(err)
	}
	labels, similarities, err := r.Model.Predict(t.Context(), rows, Engine{})
	if err != nil || !slices.Equal(labels, r.Labels) || !slices.Equal(similarities, r.Similarities) {
		t.Fatalf("the updated model does not predict the labels (%v)", err)
	}
	return r
}

// Without the old rows, an update must come to the sums that it would have with them.
func TestUpdatedCentroidsAreTheMeansOfAllRows(t *testing.T) {
	const n, k, batch = 900, 7, 300
	all := csr.Synthetic{Terms: 500, Length: 12, Topics: k, Signed: true}.Matrix(n)
	for _, weights := range [][]float64{slices.Repeat([]float64{1}, n), slices.Repeat([]float64{3, 0, 1e3, 0.5}, n/4)} {
		r, err := Fit(t.Context(), (*Matrix)(all.Part(0, batch)), Options{K: k, Weights: weights[:batch]})
		if err != nil {
			t.Fatal(err)
		}
		labels := r.Labels
		for first := batch; first < n; first += batch {
			r = mustUpdate(t, r.Model, (*Matrix)(all.Part(first, first+batch)), UpdateOptions{Weights: weights[first:][:batch]})
			labels = append(labels, r.Labels...)
		}
		want, err := Fit(t.Context(), (*Matrix)(all), Options{InitLabels: labels, Weights: weights, NoRefine: true, MaxIter: 1})
		if err != nil {
			t.Fatal(err)
		}
		var unit csr.Unit
		unit.Scale(all, false, 1)
		sizes, similarities, summary := make([]int64, k), make([]float64, k), r.Model.Summary()
		for i, label := range labels {
			sizes[label]++
			cols, values := unit.Row(i)
			for h, col := range cols {
				got := r.Model.stored().Value(int(label), col)
				similarities[label] += got * float64(values[h])
				if math.Abs(got-want.Model.stored().Value(int(label), col)) > 1e-5 {
					t.Fatalf("cluster %d has %v in column %d", label, got, col)
				}
			}
		}
		for c, size := range r.Model.Sizes() {
			if mean := similarities[c] / float64(size); size != sizes[c] || weights[0] == 1 && math.Abs(mean-float64(summary.Cohesion[c])) > 1e-3 {
				t.Errorf("cluster %d has %d rows and the cohesion %v, want %d and %v", c, size, summary.Cohesion[c], sizes[c], mean)
			}
		}
	}
}

func TestUpdatesHaveTheSameBitsOnAnyEngine(t *testing.T) {
	old, fresh := csr.Synthetic{Terms: 400, Length: 12, Topics: 30}.Matrix(1000), csr.Synthetic{Terms: 900, Length: 12, Topics: 60}.Matrix(1500)
	fitted, err := Fit(t.Context(), (*Matrix)(old), Options{K: 70, Weighting: "topical"})
	if err != nil {
		t.Fatal(err)
	}
	want := mustUpdate(t, fitted.Model, (*Matrix)(fresh), UpdateOptions{Add: 5})
	for _, engine := range []Engine{{Threads: 1, Kernel: "generic", Algorithm: "sivf"}, {Threads: 3, Algorithm: "block"}, {Algorithm: "dense"}} {
		if got := mustUpdate(t, fitted.Model, (*Matrix)(fresh), UpdateOptions{Add: 5, Engine: engine}); !reflect.DeepEqual(got.Model.stored(), want.Model.stored()) {
			t.Errorf("%+v gives another model", engine)
		}
	}
	whole := *old.Clone()
	for i := range fresh.Rows() {
		whole.Append(fresh.Row(i))
	}
	whole.Cols = fresh.Cols
	once, err := Fit(t.Context(), (*Matrix)(&whole), Options{K: 1, Weighting: "topical"})
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if err != nil || !slices.EqualFunc(once.Model.stored().Space.IDF, want.Model.stored().Space.IDF, near) {
		t.Errorf("the idf is not that of one fit of all rows (%v)", err)
	}
}

func TestUpdateSaysWhatItAssumes(t *testing.T) {
	given := modelFrom(t, &csr.Matrix{Cols: 3, Offsets: []int64{0, 1, 2, 2}, Indices: []int32{0, 1}, Values: []float32{5, 2}})
	file, err := os.Open("testdata/v1.sivf")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	released, err := Load(file)
	if err != nil {
		t.Fatal(err)
	}
	rows := CSR(3, []int{0, 2, 3, 3}, []int{0, 2, 1}, []float64{1, 1, 1})
	for want, m := range map[string]*Model{"no sizes": given, "no cohesion": released} {
		r := mustUpdate(t, m, rows, UpdateOptions{})
		if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], want) || mustUpdate(t, r.Model, rows, UpdateOptions{}).Warnings != nil {
			t.Errorf("want one warning of %q, got %q", want, r.Warnings)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := given.Update(ended, rows, UpdateOptions{Add: 1}); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave %v", err)
	}
	for _, o := range []UpdateOptions{{Add: 3}, {Add: -1}, {Weights: []float64{1}}, {Weights: []float64{1, -1, 1}}} {
		if _, err := given.Update(t.Context(), rows, o); err == nil {
			t.Errorf("%+v was taken", o)
		}
	}
	mustUpdate(t, given, rows, UpdateOptions{Weights: []float64{0, 0, 0}})
	mustUpdate(t, given, &Matrix{Cols: 3}, UpdateOptions{})
}

func TestARecountCoversTheRowsThatAreAdded(t *testing.T) {
	centroids := &Matrix{Cols: 2, Offsets: []int64{0, 1, 2}, Indices: []int32{0, 1}, Values: []float32{1, 1}}
	model, _ := NewModel(centroids)
	recount := model.Recount()
	for _, labels := range [][]int32{{0, 1}, {0, -1}, {0, 2}, {0}} {
		err := recount.Add(centroids, labels, []float32{0.5, 1})
		if isValid := len(labels) == 2 && labels[1] < 2; isValid != (err == nil) {
			t.Errorf("the labels %v give the error %v", labels, err)
		}
	}
	all := recount.Model()
	if got := fmt.Sprint(all.Summary().Rows, all.Sizes(), all.Summary().Cohesion, all.Summary().Objective, model.Sizes()); got != "4 [2 1] [0.5 1] 2 [0 0]" {
		t.Errorf("got %s", got)
	}
}
