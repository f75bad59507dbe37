package fit

import (
	"context"
	"errors"
	"os"
	"reflect"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
)

// creeping returns rows whose clusters are large and have no clear borders, and options whose exact steps push.
func creeping() (*csr.Matrix, Options) {
	m := repeated(3000, func(i int) []csr.Entry[int32] {
		return []csr.Entry[int32]{{Index: 0, Value: float64(i + 1)}, {Index: 1, Value: float64(3000 - i)}}
	})
	return m, Options{InitRows: []int64{0, 10, 20, 30, 40, 50}, Refine: true}
}

func isPushed(t *testing.T, checkpoint []byte) bool {
	saved, err := readSnapshot(checkpoint)
	if err != nil {
		t.Fatal(err)
	}
	return len(saved.labelsBeforePush) > 0
}

func TestMomentumConvergesToTheSameBitsHoweverItIsRun(t *testing.T) {
	m, o := creeping()
	want := mustFit(t, m, o)
	checkPredicts(t, m, want)
	again := mustFit(t, m, Options{InitLabels: want.Labels})
	if !want.Converged || len(again.History) != 1 || !reflect.DeepEqual(again.Centroids, want.Centroids) {
		t.Errorf("converged %t, but plain k-means goes on for %d iterations", want.Converged, len(again.History))
	}
	checkRanks(t, m, o, []int{0, 1000, 1000, 3000})

	saved, pushes := &memoryStore{}, 0
	o.Checkpoint = saved
	got, err := interrupted(t, m, o, 1)
	for errors.Is(err, context.Canceled) {
		checkPredicts(t, m, got)
		if isPushed(t, saved.data) {
			pushes++
		}
		got, err = interrupted(t, m, o, 1)
	}
	if err != nil || !same(got, want) || pushes == 0 {
		t.Errorf("resuming at each step, of which %d were pushed, gives another result (%v)", pushes, err)
	}
	o.Checkpoint = nil
	for o.MaxIter = len(want.History) - 12; o.MaxIter < len(want.History); o.MaxIter++ {
		r := mustFit(t, m, o)
		if checkPredicts(t, m, r); len(r.History) > o.MaxIter {
			t.Errorf("a limit of %d gave %d iterations", o.MaxIter, len(r.History))
		}
	}
}

// The file is never regenerated. It was written after a step with momentum.
func TestAStoredCheckpointOfVersion3Resumes(t *testing.T) {
	data, err := os.ReadFile("testdata/v3-pushed.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	m, o := creeping()
	var steps []Iteration
	o.Checkpoint, o.Progress = &memoryStore{data}, func(step Iteration) { steps = append(steps, step) }
	r := mustFit(t, m, o)
	checkPredicts(t, m, r)
	if !isPushed(t, data) || steps[0].Number < 3 || steps[0].Refining || !r.Converged {
		t.Errorf("it resumed with %+v, and converged %t", steps[0], r.Converged)
	}
}
