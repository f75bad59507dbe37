package fit

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/assign"
	"github.com/sivf-go/kmeans/internal/balance"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
)

// limitedVariants gives each of the variants one kind of limit.
func limitedVariants(t *testing.T) (all []Options) {
	const filled = 553 // of the rows of sample(600)
	for n, o := range variants() {
		mean := int64(filled / len(mustFit(t, sample(600), o).Sizes))
		o.Limits = []balance.Limits{{Equal: true}, {Max: mean + 1}, {Min: mean}, {Min: (mean + 1) / 2, Max: mean + mean/4 + 1}}[n%4]
		all = append(all, o)
	}
	return all
}

// checkLimits holds a result against its limits, and against a search of all centroids.
func checkLimits(t *testing.T, m *csr.Matrix, limits balance.Limits, r *Result) {
	t.Helper()
	k := len(r.Sizes)
	a, err := assign.NewAssigner(r.Centroids, engine(2))
	if err != nil {
		t.Fatal(err)
	}
	ranked, similarities := make([]int32, k*m.Rows()), make([]float32, k*m.Rows())
	if err := a.Top(t.Context(), m, false, k, ranked, similarities); err != nil {
		t.Fatal(err)
	}
	sizes, displaced := make([]int64, k), int64(0)
	for i, label := range r.Labels {
		if m.IsEmpty(i) != (label < 0) {
			t.Fatalf("row %d has the label %d", i, label)
		}
		if label < 0 {
			continue
		}
		sizes[label]++
		if want := similarities[i*k+slices.Index(ranked[i*k:], label)]; r.Similarities[i] != want {
			t.Fatalf("row %d has the similarity %v, want %v", i, r.Similarities[i], want)
		}
		if r.Similarities[i] < similarities[i*k] {
			displaced++
		}
	}
	least, most := slices.Min(sizes), slices.Max(sizes)
	if least < limits.Min || limits.Max > 0 && most > limits.Max || limits.Equal && most > least+1 || !slices.Equal(sizes, r.Sizes) {
		t.Fatalf("%+v with k = %d, after %d iterations: sizes from %d to %d", limits, k, len(r.History), least, most)
	}
	if r.Displaced != displaced {
		t.Errorf("%d rows are said to be displaced, and %d are", r.Displaced, displaced)
	}
}

func TestLimitsHoldHoweverAFitEnds(t *testing.T) {
	m := sample(600)
	for _, o := range limitedVariants(t) {
		whole := mustFit(t, m, o)
		checkLimits(t, m, o.Limits, whole)
		for _, steps := range []int{0, 1, 2, len(whole.History) - 2, len(whole.History) - 1} {
			if r, _ := interrupted(t, m, o, steps); r != nil {
				checkLimits(t, m, o.Limits, r)
			}
			cut := o
			cut.MaxIter = max(steps, 1)
			r := mustFit(t, m, cut)
			checkLimits(t, m, o.Limits, r)
			if len(r.History) > cut.MaxIter {
				t.Errorf("%d iterations, where %d are allowed", len(r.History), cut.MaxIter)
			}
		}
	}
}

func TestLimitsHoldWhereverAnInterruptFalls(t *testing.T) {
	m, o := sample(600), Options{K: 40, Refine: true, Limits: balance.Limits{Equal: true}, Search: engine(1)}
	want := mustFit(t, m, o)
	for asked, err := int64(0), context.Canceled; err != nil; asked += 1 + asked/12 {
		ctx := &countdown{Context: t.Context()}
		ctx.left.Store(asked)
		o.Checkpoint = &memoryStore{}
		var r *Result
		if r, err = Fit(ctx, m, o); r != nil {
			checkLimits(t, m, o.Limits, r)
		}
		if !same(mustFit(t, m, o), want) {
			t.Fatalf("interrupted at question %d, it resumes to another result", asked)
		}
	}
}

func TestLimitsHoldOnAwkwardRows(t *testing.T) {
	copies, strangers, mostlyCopies := &csr.Matrix{Cols: 300}, &csr.Matrix{Cols: 300}, sample(60)
	for i := range int32(300) {
		copies.Append([]int32{1, 2}, []float32{1, 2})
		strangers.Append([]int32{i}, []float32{1})
		mostlyCopies.Append([]int32{i % 2}, []float32{1})
	}
	signed, dense := csr.Synthetic{Terms: 200, Length: 6, Topics: 9, Signed: true}.Matrix(300), csr.Synthetic{Terms: 12, Length: 40, Topics: 5}.Matrix(300)
	for _, m := range []*csr.Matrix{copies, strangers, mostlyCopies, signed, dense} {
		for n, k := range []int{1, 2, 7, 40, 149, 300} {
			o := Options{K: k, Refine: n != 2, Limits: balance.Limits{Equal: true}}
			checkLimits(t, m, o.Limits, mustFit(t, m, o))
			o.Limits = []balance.Limits{{Min: int64(300 / k)}, {Max: int64(360/k + 1)}}[n%2]
			checkLimits(t, m, o.Limits, mustFit(t, m, o))
		}
	}
}

func TestALimitThatNoClusterReachesChangesNothing(t *testing.T) {
	m := sample(600)
	for _, o := range []Options{{K: 25}, {K: 25, Refine: true}} {
		want := mustFit(t, m, o)
		o.Limits = balance.Limits{Min: slices.Min(want.Sizes), Max: slices.Max(want.Sizes)}
		if got := mustFit(t, m, o); !same(got, want) || got.Displaced != 0 {
			t.Errorf("%+v changed the result", o.Limits)
		}
	}
}

// Each subject has at least 18 rows of its own. Ten others lean to subject 0, but have a second one that has room for them.
func TestTheRowsThatLoseLeastAreDisplaced(t *testing.T) {
	m := &csr.Matrix{Cols: 400}
	for i := range int32(120) {
		if i < 12 && i%6 > 0 {
			m.Append([]int32{0, i % 6, 10 + i}, []float32{3, 2, 1})
		} else {
			m.Append([]int32{i % 6, 10 + i}, []float32{3, 1})
		}
	}
	r := mustFit(t, m, Options{K: 6, Refine: true, Limits: balance.Limits{Equal: true}})
	for i, label := range r.Labels {
		if label != r.Labels[i%6] || r.Displaced != 10 {
			t.Fatalf("row %d is astray in %v, and %d rows are displaced", i, r.Labels, r.Displaced)
		}
	}
}

func TestLimitedFitsHaveTheSameBitsEverywhere(t *testing.T) {
	m, hash := sample(600), uint64(0)
	for n, o := range limitedVariants(t) {
		want := mustFit(t, m, o)
		hash = machine.Mix(hash, math.Float64bits(want.Objective))
		checkRanks(t, m, o, []int{0, 0, 17, 17, 500, 600})
		o.Search, _ = search.NewConfig("generic", []search.Algorithm{search.Scan, search.Block, search.Dense}[n%3], 3)
		if got, err := Fit(t.Context(), m, o); err != nil || !same(got, want) {
			t.Errorf("variant %d differs on the generic kernel (%v)", n, err)
		}
		o.Checkpoint = &memoryStore{}
		r, err := interrupted(t, m, o, 2)
		for tries := 0; errors.Is(err, context.Canceled) && tries < 500; tries++ {
			r, err = interrupted(t, m, o, 2)
		}
		if err != nil || !same(r, want) {
			t.Errorf("variant %d differs once resumed (%v)", n, err)
		}
	}
	if want := uint64(0x63f68476d40bb61d); hash != want {
		t.Errorf("the results hash to %#x, want %#x", hash, want)
	}
}

// The file was written after the first round of balancing.
func TestAStoredCheckpointResumesInTheMiddleOfBalancing(t *testing.T) {
	data, err := os.ReadFile("testdata/v4-balancing.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	var methods []string
	o := Options{K: 12, Refine: true, Limits: balance.Limits{Equal: true}, Checkpoint: &memoryStore{data}}
	o.Progress = func(step Iteration) { methods = append(methods, step.Method) }
	checkLimits(t, sample(200), o.Limits, mustFit(t, sample(200), o))
	if !slices.Equal(slices.Compact(methods), []string{balancingMethod}) {
		t.Errorf("it resumed with the steps %v", methods)
	}
	o.Limits = balance.Limits{Max: 50}
	if _, err := Fit(t.Context(), sample(200), onThreads(o, 1)); err == nil {
		t.Error("it was taken up with other limits")
	}
}

func TestACheckpointThatIsWrongAboutBalancingIsRefused(t *testing.T) {
	data, err := os.ReadFile("testdata/v4-balancing.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	equal := balance.Limits{Equal: true}
	seated := func(label int32) bool { return label >= 0 }
	for name, c := range map[string]struct {
		limits balance.Limits
		spoil  func(s *snapshot)
	}{
		"without limits":       {balance.Limits{}, func(s *snapshot) { s.Options, _, _ = strings.Cut(s.Options, " sizes=") }},
		"rounds, but no phase": {equal, func(s *snapshot) { s.Balancing = false }},
		"negative rounds":      {equal, func(s *snapshot) { s.Balance.Rounds = -1 }},
		"a row has no seat":    {equal, func(s *snapshot) { s.labels[slices.IndexFunc(s.labels, seated)] = -1 }},
		"sizes are unequal": {equal, func(s *snapshot) {
			for i, label := range s.labels {
				s.labels[i] = min(label, 5)
			}
		}},
	} {
		s, err := readSnapshot(data)
		if err != nil {
			t.Fatal(err)
		}
		c.spoil(s)
		var spoiled bytes.Buffer
		if err := s.write(&spoiled); err != nil {
			t.Fatal(err)
		}
		o := Options{K: 12, Refine: true, Limits: c.limits, Search: engine(1), Checkpoint: &memoryStore{spoiled.Bytes()}}
		if _, err := Fit(t.Context(), sample(200), o); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("%s: got the error %v", name, err)
		}
	}
}

func TestAnUnreachedLimitChangesNothingWithWeightlessRows(t *testing.T) {
	m := sample(2000)
	o := onThreads(Options{K: 8, Refine: true, Weights: slices.Repeat([]float64{0, 1}, m.Rows()/2+1)[:m.Rows()]}, 2)
	free := mustFit(t, m, o)
	o.Limits.Min, o.Limits.Max = slices.Min(free.Sizes), int64(m.Rows())
	if limited := mustFit(t, m, o); !same(free, limited) {
		t.Errorf("the sizes are %v, and without the limit %v", limited.Sizes, free.Sizes)
	}
}
