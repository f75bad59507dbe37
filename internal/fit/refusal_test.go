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

// fullStore can be read, but not written.
type fullStore struct{ memoryStore }

func (*fullStore) Save(func(io.Writer) error) error { return errors.New("no room") }

func TestAFailedSaveGivesNoResult(t *testing.T) {
	m, replays := sample(600), 0
	for seed := range uint64(4) {
		saved := &memoryStore{}
		o := Options{K: 10, Restarts: 2, Seed: seed, Search: engine(1), Checkpoint: saved}
		if mustFit(t, m, o).History[0].Restart == 0 {
			replays++
		}
		for _, cancelled := range []bool{false, true} {
			ctx, cancel := context.WithCancel(t.Context())
			o.Checkpoint = &fullStore{*saved}
			o.Progress = func(Iteration) {
				if cancelled {
					cancel()
				}
			}
			r, err := Fit(ctx, m, o)
			cancel()
			if r != nil && err != nil {
				t.Errorf("seed %d: the error %q came with a result", seed, err)
			}
		}
	}
	if replays == 0 {
		t.Error("no seed led to a replay")
	}
}
