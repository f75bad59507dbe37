package machine

import (
	"context"
	"sync"
	"sync/atomic"
)

// Stages are the steps of a job. Each is told which worker is doing it.
type Stages struct {
	Take   func(worker int) (more bool, err error) // one worker at a time
	Work   func(worker int) error                  // in parallel
	Commit func(worker int) error                  // one at a time, in the order of Take
}

// InOrder runs jobs until there are no more, and returns the error of the
// earliest that failed.
func InOrder(ctx context.Context, workers int, stages Stages) error {
	var taking sync.Mutex
	var failure error
	stopped, stop := context.WithCancel(ctx)
	defer stop()
	previous := make(chan struct{})
	close(previous)
	take := func(w int, done chan struct{}) (turn chan struct{}, more bool, err error) {
		taking.Lock()
		defer taking.Unlock()
		turn, previous = previous, done
		more, err = stages.Take(w)
		return turn, more, err
	}
	var panicked atomic.Bool
	job := func(w int) (more bool) {
		done, finished := make(chan struct{}), false
		defer func() { // A panic must not leave the later jobs waiting for their turn.
			if !finished {
				panicked.Store(true)
			}
			close(done)
		}()
		turn, more, err := take(w, done)
		if more && err == nil {
			err = stages.Work(w)
		}
		<-turn
		if panicked.Load() {
			return false
		}
		if failure == nil && err == nil && more {
			err = stages.Commit(w)
		}
		if failure == nil && err != nil {
			failure = err
			stop()
		}
		finished = true
		return more
	}
	Each(workers, func(w int) {
		for more := true; more && stopped.Err() == nil; {
			more = job(w)
		}
	})
	if failure != nil {
		return failure
	}
	return ctx.Err()
}
