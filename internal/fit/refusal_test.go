package fit

import (
	"context"
	"errors"
	"io"
	"reflect"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
)

func TestARefusedFitLeavesTheRows(t *testing.T) {
	ofOtherData := &memoryStore{}
	mustFit(t, sample(99), Options{K: 5, Checkpoint: ofOtherData})
	double := func(m *csr.Matrix, _ int) {
		for h := range m.Values {
			m.Values[h] *= 2
		}
	}
	for name, o := range map[string]Options{
		"too many clusters":   {K: 93},
		"no weight":           {K: 1, Weights: make([]float64, 100)},
		"an empty first row":  {InitRows: []int64{1, 13}},
		"no such row":         {InitRows: []int64{1, 100}},
		"a negative label":    {InitLabels: append(make([]int32, 99), -1)},
		"another k":           {K: 2, InitLabels: slices.Repeat([]int32{4}, 100)},
		"another checkpoint":  {K: 5, Checkpoint: ofOtherData},
		"a broken checkpoint": {K: 5, Checkpoint: &memoryStore{[]byte("SIVFCKPT")}},
	} {
		m := sample(100)
		o.InPlace, o.Weigh, o.Search = true, double, engine(1)
		if _, err := Fit(t.Context(), m, o); err == nil || !reflect.DeepEqual(m, sample(100)) {
			t.Errorf("%s: the error is %v, and %d rows are left", name, err, m.Rows())
		}
	}
}

var errNoRoom = errors.New("no room")

// fullStore can be read, but has room for only so many saves.
type fullStore struct {
	memoryStore
	room    int
	refused bool
}

func (s *fullStore) Save(write func(io.Writer) error) error {
	if s.room > 0 {
		s.room--
		return s.memoryStore.Save(write)
	}
	s.refused = true
	return errNoRoom
}

// The checkpoints come from interrupts, because the clock decides when a fit saves of its own accord.
func TestAFailedSaveGivesNoResult(t *testing.T) {
	m, failedReplays := sample(600), 0
	for seed := range uint64(4) {
		iterations := 0
		o := Options{K: 10, Restarts: 2, Seed: seed, Progress: func(Iteration) { iterations++ }}
		mustFit(t, m, o)
		for stop := 1; stop < iterations; stop++ {
			saved := &memoryStore{}
			o.Checkpoint = saved
			if _, err := interrupted(t, m, o, stop); !errors.Is(err, context.Canceled) {
				t.Fatalf("seed %d: an interrupt after %d iterations gave the error %v", seed, stop, err)
			}
			resumeWithoutRoom(t, m, o, saved, true)
			restarts := resumeWithoutRoom(t, m, o, saved, false)
			if slices.Equal(restarts, []int{1, 0}) {
				failedReplays++
			}
		}
	}
	if failedReplays == 0 {
		t.Error("no save failed while the best restart was run again")
	}
}

// resumeWithoutRoom checks a fit that resumes but cannot save, and returns the restart of each of its iterations.
func resumeWithoutRoom(t *testing.T, m *csr.Matrix, o Options, saved *memoryStore, interrupt bool) (restarts []int) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	full := &fullStore{memoryStore: *saved}
	if interrupt {
		full.room = 1 // The first iteration is always saved, so it is the interrupt's save that fails.
	}
	o.Checkpoint = full
	o.Progress = func(step Iteration) {
		restarts = append(restarts, step.Restart)
		if interrupt {
			cancel()
		}
	}
	r, err := Fit(ctx, m, onThreads(o, 1))
	if errors.Is(err, errNoRoom) != full.refused || full.refused && r != nil {
		t.Errorf("seed %d: a save failed: %t; there is a result: %t; the error is %v", o.Seed, full.refused, r != nil, err)
	}
	return restarts
}
