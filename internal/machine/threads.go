// Package machine stands between the engine and the computer. It spreads loops
// over the cores (threads.go), allocates arrays that suit the caches (memory.go),
// knows how much memory is left (limit.go), and has the arithmetic that must not
// differ between processors (arithmetic.go).
package machine

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// maxThreads is far above any core count, and keeps a typing slip from
// allocating scratch for millions of workers.
const maxThreads = 4096

// Threads checks a number of threads, and turns 0 into one for each core.
func Threads(wanted int) (int, error) {
	if wanted < 0 || wanted > maxThreads {
		return 0, fmt.Errorf("%d threads: the number must be from 1 to %d, or 0 for every core", wanted, maxThreads)
	}
	return cmp.Or(wanted, runtime.GOMAXPROCS(0)), nil
}

// Each runs body once for each worker, the first on the calling goroutine, and
// waits. A worker's panic is raised again in the caller, as a *WorkerPanic.
func Each(workers int, body func(worker int)) {
	if workers <= 1 {
		body(0)
		return
	}
	t := &team{body: body}
	t.group.Add(workers)
	for worker := 1; worker < workers; worker++ {
		go t.run(worker)
	}
	t.run(0)
	t.group.Wait()
	if failure := t.failure.Load(); failure != nil {
		panic(failure)
	}
}

// WorkerPanic is a worker's panic with the worker's stack, which the caller's does not show.
type WorkerPanic struct {
	Cause error
	Stack []byte
}

func (p *WorkerPanic) Error() string { return fmt.Sprintf("%v\n\nin the worker %s", p.Cause, p.Stack) }

func (p *WorkerPanic) Unwrap() error { return p.Cause }

// team is the state of one call of Each, in one allocation.
type team struct {
	body    func(worker int)
	group   sync.WaitGroup
	failure atomic.Pointer[WorkerPanic]
}

func (t *team) run(worker int) {
	defer t.group.Done()
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *WorkerPanic: // It comes from a worker of this worker.
			t.failure.Store(cause)
		case error:
			t.failure.Store(&WorkerPanic{cause, debug.Stack()})
		default:
			t.failure.Store(&WorkerPanic{fmt.Errorf("%v", cause), debug.Stack()})
		}
	}()
	t.body(worker)
}

// While has each worker repeat piece until that says no.
func While(workers int, piece func(worker int) (more bool)) {
	Each(workers, func(worker int) {
		for more := true; more; {
			more = piece(worker)
		}
	})
}

// For hands out [0, n) in ranges of at most grain.
func For(workers, n, grain int, body func(worker, lo, hi int)) {
	Until(context.Background(), workers, n, grain, body)
}

// Until is For that skips the remaining ranges once ctx has ended.
func Until(ctx context.Context, workers, n, grain int, body func(worker, lo, hi int)) {
	if workers <= 1 || n <= grain {
		for lo := 0; lo < n && ctx.Err() == nil; lo += grain {
			body(0, lo, min(lo+grain, n))
		}
		return
	}
	var next atomic.Int64
	Each(min(workers, (n+grain-1)/grain), func(worker int) {
		for ctx.Err() == nil {
			lo := int(next.Add(int64(grain))) - grain
			if lo >= n {
				return
			}
			body(worker, lo, min(lo+grain, n))
		}
	})
}

// Share returns the part'th of parts equal ranges of [0, n).
func Share(n, part, parts int) (lo, hi int) {
	return n * part / parts, n * (part + 1) / parts
}
