package sivf_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

func synthetic(n int) *sivf.Matrix {
	return (*sivf.Matrix)(csr.Synthetic{Terms: 500, Length: 10, Topics: 20}.Matrix(n))
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

type grid [][]float64

func (g grid) Dims() (int, int)    { return len(g), len(g[0]) }
func (g grid) At(i, j int) float64 { return g[i][j] }

// halves visits the last row first, and each value in two parts.
type halves struct{ grid }

func (h halves) DoNonZero(visit func(i, j int, v float64)) {
	for range 2 {
		for i, row := range slices.Backward(h.grid) {
			for j, v := range slices.Backward(row) {
				visit(i, j, v/2)
			}
		}
	}
}

func TestEveryFormOfInputGivesTheSameResult(t *testing.T) {
	m, g := synthetic(200), make(grid, 200)
	for i := range g {
		g[i] = make([]float64, m.Cols)
	}
	var indices []int
	var tiny []float64
	m.DoNonZero(func(i, j int, v float64) { g[i][j], indices, tiny = v, append(indices, j), append(tiny, v*0x1p-500) })
	want, err := sivf.Fit(t.Context(), m, sivf.Options{K: 9})
	check(t, err)
	spread := *m // few of very many columns
	spread.Cols = math.MaxInt32 - 1
	for i, rows := range []sivf.Rows{sivf.Dense(g), halves{g}, sivf.CSR(m.Cols, m.Offsets, indices, tiny), &spread} {
		got, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 9})
		check(t, err)
		labels, _, err := got.Model.Predict(t.Context(), rows, sivf.Engine{})
		if check(t, err); !slices.Equal(got.Similarities, want.Similarities) || !slices.Equal(labels, want.Labels) {
			t.Errorf("form %d gives another result", i)
		}
	}
	if !reflect.DeepEqual(m, synthetic(200)) {
		t.Error("the caller's matrix changed")
	}
}

func TestBadInputIsAClearError(t *testing.T) {
	good := sivf.CSR(2, []int{0, 1, 2, 2}, []int{0, 1}, []float64{1, 1})
	for cause, c := range map[string]struct {
		rows sivf.Rows
		o    sivf.Options
	}{
		"nil":              {(*sivf.Matrix)(nil), sivf.Options{K: 1}},
		"is NaN":           {sivf.Dense(grid{{1, math.NaN()}}), sivf.Options{K: 1}},
		"is +Inf":          {sivf.Dense(grid{{1, math.Inf(1)}}), sivf.Options{K: 1}},
		"column 5":         {sivf.CSR(2, []int{0, 1}, []int{5}, []float64{1}), sivf.Options{K: 1}},
		"column -1":        {sivf.CSR(2, []int{0, 1}, []int{-1}, []float64{1}), sivf.Options{K: 1}},
		"offsets 0 to 9":   {sivf.CSR(2, []int{0, 9}, []int{1}, []float64{1}), sivf.Options{K: 1}},
		"k is 0":           {good, sivf.Options{}},
		"only 2 rows":      {good, sivf.Options{K: 3}},
		"only 0 rows":      {&sivf.Matrix{}, sivf.Options{K: 1}},
		"weight is -1":     {good, sivf.Options{K: 1, Weights: []float64{1, -1, 1}}},
		"1 weights":        {good, sivf.Options{K: 1, Weights: []float64{1}}},
		"row 2 is empty":   {good, sivf.Options{InitRows: []int{0, 2}}},
		"start has 1":      {good, sivf.Options{K: 2, InitRows: []int{0}}},
		"label -1":         {good, sivf.Options{InitLabels: []int32{0, -1, -1}}},
		"only one of":      {good, sivf.Options{InitRows: []int{0}, InitCentroids: good}},
		"unknown kernel":   {good, sivf.Options{K: 1, Engine: sivf.Engine{Kernel: "mmx"}}},
		"unknown start":    {good, sivf.Options{K: 1, Start: "best"}},
		"tolerance is NaN": {good, sivf.Options{K: 1, Tol: math.NaN()}},
	} {
		if _, err := sivf.Fit(t.Context(), c.rows, c.o); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func TestFitResumesFromItsCheckpointFile(t *testing.T) {
	m, o := synthetic(2000), sivf.Options{K: 30}
	want, err := sivf.Fit(t.Context(), m, o)
	check(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	var steps []int
	o.Checkpoint, o.Progress = filepath.Join(t.TempDir(), "c"), func(step sivf.Iteration) {
		if steps = append(steps, step.Number); step.Number == 2 {
			cancel()
		}
	}
	if _, err := sivf.Fit(ctx, m, o); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	got, err := sivf.Fit(t.Context(), m, o)
	if check(t, err); !slices.Equal(got.Similarities, want.Similarities) || !slices.Equal(steps[:3], []int{1, 2, 3}) {
		t.Errorf("the result differs, or the steps were %v", steps)
	}
}

func TestAssignerServesGoroutinesAtOnce(t *testing.T) {
	m := synthetic(3000)
	want, err := sivf.Fit(t.Context(), m, sivf.Options{K: 150, MaxIter: 3})
	check(t, err)
	centroids := want.Model.Centroids()
	a, err := sivf.NewAssigner(centroids, sivf.Engine{})
	check(t, err)
	machine.Each(6, func(w int) {
		for _, n := range []int{1, 3000, 40, 3000} {
			rows, labels := *m, make([]int32, n)
			rows.Offsets = rows.Offsets[:n+1]
			if err := a.Assign(t.Context(), &rows, 1, labels, make([]float32, n)); err != nil || !slices.Equal(labels, want.Labels[:n]) {
				t.Errorf("%d rows got other labels (%v)", n, err)
			}
			if err := a.Update(centroids, []int{w}); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestAssignerAllocatesNothingPerRow(t *testing.T) {
	a, err := sivf.NewAssigner(synthetic(150), sivf.Engine{Threads: 1})
	check(t, err)
	for _, c := range []struct{ rows, top, most int }{{1, 1, 0}, {1, 5, 0}, {5000, 1, 50}, {5000, 5, 50}} {
		m, labels, similarities := synthetic(c.rows), make([]int32, c.rows*c.top), make([]float32, c.rows*c.top)
		least := math.Inf(1)
		for range 8 { // The race detector makes pools drop their content at random.
			least = min(least, testing.AllocsPerRun(1, func() { check(t, a.Assign(t.Context(), m, c.top, labels, similarities)) }))
		}
		if least > float64(c.most) {
			t.Errorf("%+v: %v allocations", c, least)
		}
	}
}

func TestStoredModel(t *testing.T) {
	data, err := os.ReadFile("testdata/v1.sivf")
	check(t, err)
	m, err := sivf.Load(bytes.NewReader(data))
	check(t, err)
	if want := []string{"apple", "car", "engine", "pear", "pie"}; !slices.Equal(m.Vocabulary(), want) {
		t.Fatalf("vocabulary %q, want %q", m.Vocabulary(), want)
	}
	labels, similarities, err := m.Predict(t.Context(), sivf.Dense(grid{{1, 0, 0, 0, 1, 9}, {0, 1, 2, 0, 0, 0}, {0, 0, 0, 0, 0, 9}}), sivf.Engine{})
	if check(t, err); !slices.Equal(labels, []int32{0, 1, -1}) || !slices.Equal(similarities, []float32{0.86472917, 0.9817469, 0}) {
		t.Errorf("got %v %v", labels, similarities)
	}
	var again bytes.Buffer
	if check(t, m.Save(&again)); !bytes.Equal(again.Bytes(), data) {
		t.Error("something was lost between loading and saving")
	}
	for at := range data {
		damaged := bytes.Clone(data)
		damaged[at] ^= 4
		for _, file := range [][]byte{damaged, data[:at]} {
			if _, err := sivf.Load(bytes.NewReader(file)); err == nil {
				t.Fatalf("damage at byte %d went unnoticed", at)
			}
		}
	}
}

func FuzzLoad(f *testing.F) {
	for _, version := range []string{"v1", "v2", "v3", "v4", "v5", "v6"} {
		data, err := os.ReadFile("testdata/" + version + ".sivf")
		check(f, err)
		f.Add(data[:len(data)-4])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		m, err := sivf.Load(bytes.NewReader(store.Seal(body)))
		if err != nil {
			return
		}
		_, _, err = m.Predict(t.Context(), m.Centroids(), sivf.Engine{})
		check(t, err)
		_, err = m.Describe(t.Context(), sivf.Engine{})
		check(t, err)
		_, err = m.Tree(t.Context(), 2, true, sivf.Engine{})
		check(t, err)
		m.Breakdowns()
		// An update may refuse a model, but what it gives must open again.
		if updated, err := m.Update(t.Context(), m.Centroids(), sivf.UpdateOptions{Add: 1}); err == nil {
			var file bytes.Buffer
			check(t, updated.Model.Save(&file))
			_, err = sivf.Load(&file)
			check(t, err)
		}
	})
}
