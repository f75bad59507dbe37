package fit

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/store"
)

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
	got := mustFit(t, sample(100), o)
	if stored := got.History[0].Objective; math.Abs(stored/want.History[0].Objective-1) < 1e-6 {
		want.History[0].Objective = stored // Version 1 took it from the similarities, not from the sums.
	}
	if !same(got, want) || first+100 != 2 {
		t.Errorf("version 1 resumed at iteration %d, or to another result", first+100)
	}
	reseeded, flipped, newer := o, bytes.Clone(data), bytes.Clone(data)
	reseeded.Seed, flipped[len(data)/2], newer[8] = 1, ^data[len(data)/2], 5
	for cause, c := range map[string]struct {
		rows int
		o    Options
		data []byte
	}{
		"other data": {101, o, data}, "seed=1": {100, reseeded, data}, "checksum": {100, o, flipped},
		"cut short": {100, o, data[:50]}, "version 5": {100, o, newer}, "not a sivf": {100, o, []byte{}},
	} {
		c.o.Checkpoint = &memoryStore{c.data}
		if _, err := Fit(t.Context(), sample(c.rows), c.o); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

// Each file was written with default options, three steps into a fit.
func TestStoredCheckpointsResumeInTheMiddleOfRefinement(t *testing.T) {
	for _, name := range []string{"v1-refining", "v2-refining"} {
		data, err := os.ReadFile("testdata/" + name + ".checkpoint")
		if err != nil {
			t.Fatal(err)
		}
		var steps []Iteration
		o := Options{K: 12, Refine: true, Checkpoint: &memoryStore{data}, Progress: func(step Iteration) { steps = append(steps, step) }}
		r := mustFit(t, sample(200), o)
		checkPredicts(t, sample(200), r)
		if steps[0].Number != 4 || !steps[0].Refining || !r.Converged || r.Objective < r.History[2].Objective {
			t.Errorf("%s: resumed with %+v, and ended at %v", name, steps[0], r.Objective)
		}
		if !same(mustFit(t, sample(200), o), r) {
			t.Errorf("%s: the checkpoint that replaced it gives another result", name)
		}
	}
}

func FuzzCheckpoint(f *testing.F) {
	newest := &memoryStore{}
	if _, err := Fit(f.Context(), sample(200), Options{K: 12, Refine: true, Search: engine(1), Checkpoint: newest}); err != nil {
		f.Fatal(err)
	}
	f.Add(newest.data[:len(newest.data)-4], false)
	for _, name := range []string{"v1-refining", "v2-refining", "v4-balancing"} {
		data, err := os.ReadFile("testdata/" + name + ".checkpoint")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data[:len(data)-4], name == "v4-balancing")
	}
	f.Fuzz(func(t *testing.T, body []byte, balanced bool) {
		o := Options{K: 12, Refine: true, Search: engine(1), Checkpoint: &memoryStore{store.Seal(body)}}
		o.Limits.Equal = balanced
		r, err := Fit(t.Context(), sample(200), o)
		switch {
		case err != nil:
		case balanced:
			checkLimits(t, sample(200), o.Limits, r)
		default:
			checkPredicts(t, sample(200), r)
		}
	})
}

// Version 2 hashed given centroids as text. The file was written two steps into a fit.
func TestAStoredCheckpointOfGivenCentroidsResumes(t *testing.T) {
	data, err := os.ReadFile("testdata/v2-centroids.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	o := Options{InitCentroids: sample(9)}
	want := mustFit(t, sample(200), o)
	o.Checkpoint = &memoryStore{data}
	for range 2 { // The second time, it has been written again.
		if got := mustFit(t, sample(200), o); !same(got, want) {
			t.Error("it resumed to another result")
		}
	}
	o.InitCentroids.Values[3]++
	if _, err := Fit(t.Context(), sample(200), onThreads(o, 1)); err == nil || !strings.Contains(err.Error(), "other options") {
		t.Errorf("other centroids gave the error %v", err)
	}
}
