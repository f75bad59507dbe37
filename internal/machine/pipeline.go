package machine

import (
	"context"
	"sync"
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
	Each(workers, func(w int) {
		for more := true; more && stopped.Err() == nil; {
			taking.Lock()
			turn, done := previous, make(chan struct{})
			previous = done
			var err error
			more, err = stages.Take(w)
			taking.Unlock()
			if more && err == nil {
				err = stages.Work(w)
			}
			<-turn
			if failure == nil && err == nil && more {
				err = stages.Commit(w)
			}
			if failure == nil && err != nil {
				failure = err
				stop()
			}
			close(done)
		}
	})
	if failure != nil {
		return failure
	}
	return ctx.Err()
}
