package machine

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func TestAPanicInAnyStageReachesTheCallerWithItsStack(t *testing.T) {
	for failing := range 3 {
		var calls atomic.Int32
		step := func(stage int) {
			if stage == failing && calls.Add(1) == 20 {
				panic("no memory")
			}
		}
		func() {
			defer func() {
				cause, _ := recover().(*WorkerPanic)
				if cause == nil || cause.Cause.Error() != "no memory" || !strings.Contains(cause.Error(), "pipeline_test.go") {
					t.Errorf("stage %d gave %v, or lost its stack", failing, cause)
				}
			}()
			_ = InOrder(t.Context(), 4, Stages{
				Take:   func(int) (bool, error) { step(0); return true, nil },
				Work:   func(int) error { step(1); return nil },
				Commit: func(int) error { step(2); return nil },
			})
		}()
	}
}

func TestSortOnAnyNumberOfWorkers(t *testing.T) {
	for _, workers := range []int{1, 3, 16} {
		items := make([]uint64, 70_001)
		for at := range items {
			items[at] = Mix(0, uint64(at)) % 50_000
		}
		want := slices.Sorted(slices.Values(items))
		if !slices.Equal(Sort(workers, items, cmp.Compare), want) {
			t.Errorf("%d workers give another order", workers)
		}
	}
}
