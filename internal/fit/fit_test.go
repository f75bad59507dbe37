package fit

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/wire"
)

// sample uses integers alone, so that it is the same on every processor.
func sample(n int) *csr.Matrix {
	m := &csr.Matrix{Cols: 400}
	for i := range uint64(n) {
		var row []csr.Entry[int32]
		for h := range i % 13 {
			bits := exact.Mix(i, h)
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

func mustFit(t *testing.T, m *csr.Matrix, o Options) *Result {
	t.Helper()
	o.Search = engine(2)
	r, err := Fit(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func same(a, b *Result) bool {
	return slices.Equal(a.Labels, b.Labels) && slices.Equal(a.Similarities, b.Similarities) &&
		reflect.DeepEqual(a.Centroids, b.Centroids) && a.Objective == b.Objective && len(a.History) == len(b.History)
}

func checkPredicts(t *testing.T, m *csr.Matrix, r *Result) {
	t.Helper()
	labels, similarities := make([]int32, m.Rows()), make([]float32, m.Rows())
	a, err := search.NewAssigner(r.Centroids, engine(2))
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
		{K: 25}, {K: 25, Refine: true, Restarts: 3}, {K: 60, Start: PlusPlus, Weights: weights, Refine: true},
		{K: 90, Start: Partition, Refine: true}, {InitRows: []int64{1, 1, 2, 400}, KeepEmpty: true},
		{InitRows: []int64{5, 5, 5, 7}}, {InitLabels: labels, Refine: true, Tol: 1e-3}, {InitCentroids: sample(9)},
	}
}

// CI runs this on arm64 and with fused multiply-add allowed.
func TestBitsAreTheSameOnEveryMachine(t *testing.T) {
	var hash uint64
	for _, o := range variants() {
		r := mustFit(t, sample(600), o)
		for _, label := range r.Labels {
			hash = exact.Mix(hash, uint64(label))
		}
		for _, value := range r.Centroids.Values {
			hash = exact.Mix(hash, uint64(math.Float32bits(value)))
		}
		hash = exact.Mix(hash, math.Float64bits(r.Objective)^math.Float64bits(exact.Log(r.Objective)))
	}
	if want := uint64(0xb9076e18dce505d3); hash != want {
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
	o.Search, o.Progress = engine(2), func(Iteration) {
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
	for _, start := range []Start{RandomRows, Partition, PlusPlus} {
		for _, k := range []int{10, 200} {
			r := mustFit(t, m, Options{K: k, Start: start, Refine: k == 10})
			warned := strings.Contains(strings.Join(r.Warnings, ""), "fewer distinct rows")
			if count(r.Sizes, 0) != k-10 || warned != (k > 10) || len(r.History) > 20 || !r.Converged {
				t.Errorf("%s, k = %d: sizes %v after %d iterations, warnings %q", start, k, r.Sizes, len(r.History), r.Warnings)
			}
		}
	}
}

func TestRanksGiveTheSameBits(t *testing.T) {
	defer func(n int) { roundEntries = n }(roundEntries)
	roundEntries = 500
	m := sample(600)
	for _, o := range variants() {
		want := mustFit(t, m, o)
		for _, cuts := range [][]int{{0, 300, 600}, {0, 0, 17, 17, 500, 600}} {
			size := len(cuts) - 1
			pipes, results := make([]chan []byte, size*size), make([]*Result, size)
			for i := range pipes {
				pipes[i] = make(chan []byte, 2)
			}
			par.Each(size, func(rank int) {
				lo, hi, mine := cuts[rank], cuts[rank+1], o
				mine.Search, mine.Group = engine(1+rank%2), comm.New(rank, size, func(out [][]byte) (in [][]byte) {
					for r, message := range out {
						pipes[rank*size+r] <- append(make([]byte, 0, len(message)+16), message...)
					}
					for r := range out {
						in = append(in, <-pipes[r*size+rank])
					}
					return in
				})
				if o.Weights != nil {
					mine.Weights = o.Weights[lo:hi]
				}
				if o.InitLabels != nil {
					mine.InitLabels = o.InitLabels[lo:hi]
				}
				results[rank], _ = Fit(t.Context(), &csr.Matrix{Cols: m.Cols, Offsets: m.Offsets[lo : hi+1], Indices: m.Indices, Values: m.Values}, mine)
			})
			got := results[0]
			for _, r := range results[1:] {
				got.Labels, got.Similarities = append(got.Labels, r.Labels...), append(got.Similarities, r.Similarities...)
			}
			if !same(got, want) {
				t.Fatalf("%d ranks differ from one, with k = %d", size, len(want.Sizes))
			}
		}
	}
}

type memoryStore struct{ data []byte }

func (*memoryStore) String() string          { return "memory" }
func (s *memoryStore) Load() ([]byte, error) { return s.data, nil }

func (s *memoryStore) Save(write func(io.Writer) error) error {
	var buffer bytes.Buffer
	defer func() { s.data = buffer.Bytes() }()
	return write(&buffer)
}

func TestResumingAnywhereGivesTheSameBits(t *testing.T) {
	m := sample(600)
	for _, o := range variants() {
		want := mustFit(t, m, o)
		for _, steps := range []int{2, 5} {
			o.Checkpoint = &memoryStore{}
			r, err := interrupted(t, m, o, steps)
			for tries := 0; errors.Is(err, context.Canceled) && tries < 500; tries++ {
				r, err = interrupted(t, m, o, steps)
			}
			if err != nil || !same(r, want) {
				t.Fatalf("k = %d, resumed every %d iterations: the result differs (%v)", len(want.Sizes), steps, err)
			}
		}
	}
}

func storedCheckpoint(tb testing.TB) (data []byte, o Options) {
	data, err := os.ReadFile("testdata/v1.checkpoint")
	if err != nil {
		tb.Fatal(err)
	}
	return data, Options{InitRows: []int64{1, 1, 2, 3, 4}, KeepEmpty: true, Refine: true, Search: engine(1)}
}

func TestStoredCheckpoint(t *testing.T) {
	data, o := storedCheckpoint(t)
	want, first := mustFit(t, sample(100), o), 0
	o.Checkpoint, o.Progress = &memoryStore{data}, func(step Iteration) { first = min(first, step.Number-100) }
	if !same(mustFit(t, sample(100), o), want) || first+100 != 2 {
		t.Errorf("version 1 resumed at iteration %d, or to another result", first+100)
	}
	reseeded, flipped, newer := o, bytes.Clone(data), bytes.Clone(data)
	reseeded.Seed, flipped[len(data)/2], newer[8] = 1, ^data[len(data)/2], 2
	for cause, c := range map[string]struct {
		rows int
		o    Options
		data []byte
	}{
		"other data": {101, o, data}, "seed=1": {100, reseeded, data}, "checksum": {100, o, flipped},
		"cut short": {100, o, data[:50]}, "version 2": {100, o, newer}, "not a sivf": {100, o, []byte{}},
	} {
		c.o.Checkpoint = &memoryStore{c.data}
		if _, err := Fit(t.Context(), sample(c.rows), c.o); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func FuzzCheckpoint(f *testing.F) {
	data, o := storedCheckpoint(f)
	f.Add(data[:len(data)-4])
	f.Fuzz(func(t *testing.T, body []byte) {
		o.Checkpoint = &memoryStore{wire.Seal(body)}
		if r, err := Fit(t.Context(), sample(100), o); err == nil {
			checkPredicts(t, sample(100), r)
		}
	})
}
