package fit

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/assign"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/start"
)

// sample uses integers alone, so that it is the same on every processor.
func sample(n int) *csr.Matrix {
	m := &csr.Matrix{Cols: 400}
	for i := range uint64(n) {
		var row []csr.Entry[int32]
		for h := range i % 13 {
			bits := machine.Mix(i, h)
			row = append(row, csr.Entry[int32]{Index: int32(bits%(1+bits>>8%100) + h%2*(i%30)*10), Value: float64(1 + bits>>32%4)})
		}
		m.AppendEntries(row)
	}
	return m
}

func engine(threads int) search.Config {
	config, _ := search.NewConfig("auto", search.Auto, threads)
	return config
}

// onThreads returns options that run on some threads. With several, rows are skipped wherever they can be.
func onThreads(o Options, threads int) Options {
	o.Search = engine(threads)
	if threads > 1 {
		o.NewMethod = func() Method { return search.NewSearcher(engine(threads), search.Eager) }
	}
	return o
}

func mustFit(t *testing.T, m *csr.Matrix, o Options) *Result {
	t.Helper()
	r, err := Fit(t.Context(), m, onThreads(o, 2))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func same(a, b *Result) bool {
	return slices.Equal(a.Labels, b.Labels) && slices.Equal(a.Similarities, b.Similarities) &&
		reflect.DeepEqual(a.Centroids, b.Centroids) && a.Objective == b.Objective &&
		slices.EqualFunc(a.History, b.History, func(a, b Iteration) bool { return a.Moved == b.Moved && a.Objective == b.Objective })
}

func checkPredicts(t *testing.T, m *csr.Matrix, r *Result) {
	t.Helper()
	labels, similarities := make([]int32, m.Rows()), make([]float32, m.Rows())
	a, err := assign.NewAssigner(r.Centroids, engine(2))
	if err == nil {
		err = a.Top(t.Context(), m, false, 1, labels, similarities)
	}
	if err != nil || !slices.Equal(labels, r.Labels) || !slices.Equal(similarities, r.Similarities) {
		t.Fatalf("after %d iterations the model does not predict the labels (%v)", len(r.History), err)
	}
}

// variants are options for sample(600).
func variants() []Options {
	const n = 600
	weights, labels := make([]float64, n), make([]int32, n)
	for i := range n {
		weights[i], labels[i] = float64(i%4), int32(i%7*2)
	}
	return []Options{
		{K: 25}, {K: 25, Refine: true, Restarts: 3}, {K: 60, Start: start.PlusPlus, Weights: weights, Refine: true},
		{K: 90, Start: start.Partition, Refine: true}, {InitRows: []int64{1, 1, 2, 400}, KeepEmpty: true},
		{InitRows: []int64{5, 5, 5, 7}}, {InitLabels: labels, Refine: true, Tol: 1e-3}, {InitCentroids: sample(9)},
		{K: 4, Refine: true, Weights: weights}, {K: 300, Refine: true}, {K: 30, Start: start.Cover}, {K: 30, Start: start.RandomRows, Refine: true},
		{K: 40, Start: start.Partition, Weights: weights}, {K: 12, Start: start.PlusPlus, Tol: 1e-4}, {K: 20, Refine: true, Quick: true},
	}
}

func hashOfFits(t *testing.T, keep func(Options) bool) (hash uint64) {
	for _, o := range variants() {
		if !keep(o) {
			continue
		}
		r := mustFit(t, sample(600), o)
		for i, label := range r.Labels {
			hash = machine.Mix(hash, uint64(label)<<32|uint64(math.Float32bits(r.Similarities[i])))
		}
		for _, value := range r.Centroids.Values {
			hash = machine.Mix(hash, uint64(math.Float32bits(value)))
		}
		hash = machine.Mix(hash, math.Float64bits(r.Objective)^math.Float64bits(machine.Log(r.Objective)))
	}
	return hash
}

// The hash is what the first release gives, and must never change.
func TestPlainKMeansKeepsItsBits(t *testing.T) {
	if hash, want := hashOfFits(t, func(o Options) bool { return !o.Refine && o.Start != start.Cover }), uint64(0xa164cbb3e966a557); hash != want {
		t.Errorf("the results hash to %#x, want %#x", hash, want)
	}
}

// CI runs this on arm64 and with fused multiply-add allowed.
func TestBitsAreTheSameOnEveryMachine(t *testing.T) {
	if hash, want := hashOfFits(t, func(Options) bool { return true }), uint64(0x7e94af5001c3e9de); hash != want {
		t.Errorf("the results hash to %#x, want %#x", hash, want)
	}
}

func TestCentroidsAreWeightedMeans(t *testing.T) {
	m, o := sample(600), variants()[2]
	r := mustFit(t, m, o)
	var unit csr.Unit
	unit.Scale(m, false, 1)
	sums := make([][400]float64, o.K)
	for i, label := range r.Labels {
		cols, values := unit.Row(i)
		for h, col := range cols {
			sums[label][col] += o.Weights[i] * float64(values[h])
		}
	}
	objective := 0.0
	for c, sum := range sums {
		cols, values := r.Centroids.Row(c)
		norm := 0.0
		for _, v := range sum {
			norm = math.Hypot(norm, v)
		}
		for h, col := range cols {
			if sum[col] == 0 || math.Abs(sum[col]/norm-float64(values[h])) > 1e-6 {
				t.Fatalf("cluster %d, column %d: got %v, want %v", c, col, values[h], sum[col]/norm)
			}
		}
		objective += norm
	}
	if !r.Converged || math.Abs(objective/r.Objective-1) > 1e-6 || !reflect.DeepEqual(m, sample(600)) {
		t.Errorf("converged %t with objective %v, want %v; or the input changed", r.Converged, r.Objective, objective)
	}
}

func TestStoppingAnywhereLeavesAModelThatPredictsTheLabels(t *testing.T) {
	m := sample(600)
	for _, o := range variants() {
		for stop := 1; stop < 7; stop++ {
			limited := o
			limited.MaxIter = stop
			want := mustFit(t, m, limited)
			checkPredicts(t, m, want)
			r, err := interrupted(t, m, o, stop)
			if checkPredicts(t, m, r); err != nil && !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			if !o.Refine && !same(r, want) {
				t.Fatalf("an interrupt after %d iterations is not a limit of as many", stop)
			}
		}
	}
}

func interrupted(t *testing.T, m *csr.Matrix, o Options, steps int) (*Result, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o = onThreads(o, 2)
	o.Progress = func(Iteration) {
		if steps--; steps == 0 {
			cancel()
		}
	}
	return Fit(ctx, m, o)
}

func TestRefinementOnlyGains(t *testing.T) {
	for seed := range uint64(5) {
		m := sample(600)
		plain := mustFit(t, m, Options{K: 30, Seed: seed})
		refined := mustFit(t, m, Options{InitLabels: plain.Labels, Refine: true, Seed: seed})
		last := plain.Objective
		for _, step := range refined.History {
			if step.Objective < last*(1-1e-6) {
				t.Fatalf("the objective fell from %v to %v", last, step.Objective)
			}
			last = step.Objective
		}
		best := mustFit(t, m, Options{K: 30, Seed: seed, Restarts: 4})
		if last <= plain.Objective || !refined.Converged || slices.Contains(refined.Sizes, 0) || best.Objective < plain.Objective {
			t.Errorf("seed %d: plain %v, refined %v, best of four %v", seed, plain.Objective, last, best.Objective)
		}
	}
}

func TestDuplicateRows(t *testing.T) {
	base, m := sample(12), &csr.Matrix{Cols: 400}
	for i := range 600 {
		m.Append(base.Row(2 + i%10))
	}
	for _, kind := range start.Kinds {
		for _, k := range []int{10, 200} {
			r := mustFit(t, m, Options{K: k, Start: kind, Refine: k == 10 || kind == start.Auto})
			warned := strings.Contains(strings.Join(r.Warnings, ""), "fewer distinct rows")
			if len(slices.DeleteFunc(slices.Clone(r.Sizes), func(size int64) bool { return size == 0 })) != 10 || warned != (k > 10) || len(r.History) > 20 || !r.Converged {
				t.Errorf("%s, k = %d: sizes %v after %d iterations, warnings %q", kind, k, r.Sizes, len(r.History), r.Warnings)
			}
		}
	}
}
