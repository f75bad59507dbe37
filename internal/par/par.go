// Package par spreads loops over goroutines.
package par

import (
	"context"
	"sync"
	"sync/atomic"
)

// Each runs body once for each worker, the first on the calling goroutine, and
// waits. A worker's panic is raised again in the caller, who can recover it.
func Each(workers int, body func(worker int)) {
	if workers <= 1 {
		body(0)
		return
	}
	var group sync.WaitGroup
	var failure atomic.Pointer[func()]
	guarded := func(worker int) {
		defer func() {
			if cause := recover(); cause != nil {
				raise := func() { panic(cause) }
				failure.Store(&raise)
			}
		}()
		body(worker)
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { guarded(worker) })
	}
	guarded(0)
	group.Wait()
	if raise := failure.Load(); raise != nil {
		(*raise)()
	}
}

// For hands out [0, n) in ranges of at most grain.
func For(workers, n, grain int, body func(worker, lo, hi int)) {
	var next atomic.Int64
	Each(min(workers, (n+grain-1)/grain), func(worker int) {
		for {
			lo := int(next.Add(int64(grain))) - grain
			if lo >= n {
				return
			}
			body(worker, lo, min(lo+grain, n))
		}
	})
}

// Until is For that skips the remaining ranges once ctx has ended.
func Until(ctx context.Context, workers, n, grain int, body func(worker, lo, hi int)) {
	For(workers, n, grain, func(worker, lo, hi int) {
		if ctx.Err() == nil {
			body(worker, lo, hi)
		}
	})
}

// Share returns the part'th of parts equal ranges of [0, n).
func Share(n, part, parts int) (lo, hi int) {
	return n * part / parts, n * (part + 1) / parts
}
