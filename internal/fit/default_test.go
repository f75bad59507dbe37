package fit

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/start"
	"github.com/sivf-go/kmeans/kernels"
)

type shape struct {
	m *csr.Matrix
	k int
}

func repeated(n int, row func(i int) []csr.Entry[int32]) *csr.Matrix {
	m := &csr.Matrix{Cols: 3 * n}
	for i := range n {
		m.AppendEntries(csr.Tidy(row(i)))
	}
	return m
}

// shapes lead the default start down each of its paths.
func shapes() map[string]shape {
	dense := repeated(900, func(i int) (row []csr.Entry[int32]) {
		for term := range uint64(24) {
			value := machine.Uniform(machine.Mix(uint64(i%40), term)) + machine.Uniform(machine.Mix(uint64(i+99), term))/2
			row = append(row, csr.Entry[int32]{Index: int32(term), Value: value})
		}
		return row
	})
	return map[string]shape{
		"topical":         {csr.Synthetic{Terms: 3000, Length: 12, Topics: 300}.Matrix(3000), 260},
		"growing samples": {csr.Synthetic{Terms: 500, Length: 5, Topics: 9}.Matrix(17_000), 2},
		"signed":          {csr.Synthetic{Terms: 900, Length: 10, Topics: 40, Signed: true}.Matrix(1200), 30},
		"dense":           {dense, 60},
		"few terms":       {csr.Synthetic{Terms: 12, Length: 5}.Matrix(300), 100},
		"k near the rows": {csr.Synthetic{Terms: 3000, Length: 12, Topics: 30}.Matrix(200), 190},
		"identical":       {repeated(700, func(int) []csr.Entry[int32] { return []csr.Entry[int32]{{Index: 1, Value: 1}, {Index: 4, Value: -2}} }), 200},
		"no shared term":  {repeated(700, func(i int) []csr.Entry[int32] { return []csr.Entry[int32]{{Index: int32(2 * i), Value: 1}} }), 300},
	}
}

func TestTheDefaultIsAsGoodAsPlainKMeansOnEveryShape(t *testing.T) {
	for name, c := range shapes() {
		plain, r := mustFit(t, c.m, Options{K: c.k}), mustFit(t, c.m, Options{K: c.k, Refine: true})
		checkPredicts(t, c.m, r)
		if !r.Converged || r.Objective < plain.Objective*0.9999 || len(r.Warnings) != len(plain.Warnings) {
			t.Errorf("%s: converged %t at %v with warnings %q; plain k-means has %v", name, r.Converged, r.Objective, r.Warnings, plain.Objective)
		}
	}
}

func TestTheDefaultIsTheSameForEveryEngine(t *testing.T) {
	for name, c := range shapes() {
		want := mustFit(t, c.m, Options{K: c.k, Refine: true})
		for run, set := range kernels.Available() {
			config := engine(1 + 2*run)
			config.Kernels, config.Algorithm = set, []search.Algorithm{search.Scan, search.Block, search.Dense}[run]
			if got, err := Fit(t.Context(), c.m, Options{K: c.k, Refine: true, Search: config}); err != nil || !same(got, want) {
				t.Errorf("%s: the result differs with %+v (%v)", name, config, err)
			}
		}
	}
}

// countdown is a context that ends once it has been asked often enough.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnInterruptAtAnyMomentLeavesAModelThatPredictsTheLabels(t *testing.T) {
	for name, c := range shapes() {
		for asks, err := int64(1), context.Canceled; err != nil; asks += 1 + asks {
			ctx := &countdown{Context: t.Context()}
			ctx.left.Store(asks)
			var r *Result
			if r, err = Fit(ctx, c.m, onThreads(Options{K: c.k, Refine: true}, 2)); r != nil {
				checkPredicts(t, c.m, r)
			} else if name == "topical" || !errors.Is(err, context.Canceled) { // A start from rows has no labels yet.
				t.Fatalf("%s, after %d looks at the context: no result, and the error %v", name, asks, err)
			}
		}
	}
}

// The objective of a step that is followed by an update comes from the sums.
func TestEachStepsObjectiveIsTheSumOfItsSimilarities(t *testing.T) {
	m := sample(600)
	for _, o := range []Options{{K: 25}, variants()[4], variants()[12]} {
		for _, step := range mustFit(t, m, o).History {
			o.MaxIter = step.Number
			if want := mustFit(t, m, o).Objective; math.Abs(step.Objective/want-1) > 1e-6 {
				t.Fatalf("step %d has the objective %v, want %v", step.Number, step.Objective, want)
			}
		}
	}
}

// blobs returns dense rows around k centres, and the objective of those clusters.
func blobs(t *testing.T, n, k int) (m *csr.Matrix, planted float64) {
	labels := make([]int32, n)
	m = repeated(n, func(i int) (row []csr.Entry[int32]) {
		labels[i] = int32(i % k)
		for term := range uint64(48) {
			value := machine.Uniform(machine.Mix(uint64(i%k), term)) + float64(0.4*machine.Uniform(machine.Mix(uint64(i+k), term))) - 0.7
			row = append(row, csr.Entry[int32]{Index: int32(term), Value: value})
		}
		return row
	})
	return m, mustFit(t, m, Options{InitLabels: labels}).Objective
}

func relocates(r *Result) bool {
	return slices.ContainsFunc(r.History, func(it Iteration) bool { return it.Method == relocationMethod })
}

func TestRelocationFindsPlantedClusters(t *testing.T) {
	m, planted := blobs(t, 2400, 300)
	o := Options{K: 300, Refine: true}
	want := mustFit(t, m, o)
	if !relocates(want) || want.Objective < 0.999*planted {
		t.Errorf("the objective is %v, and that of the planted clusters %v", want.Objective, planted)
	}
	defer func(n int) { cluster.RoundEntries = n }(cluster.RoundEntries)
	cluster.RoundEntries = 20_000
	checkRanks(t, m, o, []int{0, 700, 700, 2400})

	o.Checkpoint = &memoryStore{}
	got, err := interrupted(t, m, o, 1)
	for errors.Is(err, context.Canceled) {
		checkPredicts(t, m, got)
		got, err = interrupted(t, m, o, 1)
	}
	if err != nil || !same(got, want) {
		t.Errorf("resuming at each step gives another result (%v)", err)
	}
}

func TestAGivenStartIsNotRelocated(t *testing.T) {
	m, _ := blobs(t, 600, 40)
	poor := mustFit(t, m, Options{K: 40})
	if relocates(mustFit(t, m, Options{InitLabels: poor.Labels, Refine: true})) || !relocates(mustFit(t, m, Options{K: 40, Start: start.RandomRows, Refine: true})) {
		t.Error("only the random start should have its clusters moved")
	}
}

func TestAQuickFitIsCloseToAFullOneAndTheSameEverywhere(t *testing.T) {
	all := shapes()
	all["a sample is enough"] = shape{csr.Synthetic{Terms: 60, Length: 4, Topics: 4}.Matrix(33_000), 2}
	delete(all, "no shared term") // Only relocation, which a quick fit leaves out, can even out its clusters.
	for name, c := range all {
		o := Options{K: c.k, Refine: true, Quick: true}
		full, quick := mustFit(t, c.m, Options{K: c.k, Refine: true}), mustFit(t, c.m, o)
		checkPredicts(t, c.m, quick)
		if quick.Objective < 0.98*full.Objective {
			t.Errorf("%s: %v after %d iterations, against %v after %d", name, quick.Objective, len(quick.History), full.Objective, len(full.History))
		}
		if name == "a sample is enough" && (len(quick.History) != 1 || quick.Converged) {
			t.Errorf("%s: converged %t after %d iterations", name, quick.Converged, len(quick.History))
		}
		checkRanks(t, c.m, o, []int{0, c.m.Rows() / 3, c.m.Rows()})
	}
}
