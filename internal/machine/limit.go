package machine

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync/atomic"
	"time"
)

// ErrOutOfMemory starts the error for a limit that leaves too little.
var ErrOutOfMemory = errors.New("out of memory")

// limit is a bound on the process's memory, in bytes.
type limit struct {
	name       string
	size, used int64
	// onAddresses says that memory counts from when it is allocated, not from when it is touched.
	onAddresses bool
}

// room is what a limit leaves, counting the heap that Go holds and can use again.
func (l limit) room() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	free := int64(samples[0].Value.Uint64())
	if l.onAddresses {
		free = (free + int64(samples[1].Value.Uint64())) / 2 // It lies in pieces, and an array needs one run of addresses.
	}
	return l.size - l.used + free
}

func (l limit) shortage(what string, bytes int64) error {
	return fmt.Errorf("%w: %s needs at least %s more, and %s of %s leaves %s", ErrOutOfMemory, what, inUnits(bytes), l.name, inUnits(l.size), inUnits(max(l.room(), 0)))
}

func inUnits(bytes int64) string {
	if bytes >= 10<<30 {
		return fmt.Sprint(bytes>>30, " GiB")
	}
	return fmt.Sprint(bytes>>20, " MiB")
}

// lacking returns a limit that leaves less than it needs, even after a collection.
func lacking(needs func(limit) int64) (limit, bool) {
	short := func(l limit) bool { return l.room() < needs(l) }
	if !slices.ContainsFunc(limits(), short) {
		return limit{}, false
	}
	runtime.GC()
	all := limits()
	if at := slices.IndexFunc(all, short); at >= 0 {
		return all[at], true
	}
	return limit{}, false
}

// worthChecking is the least memory for which the limits are looked up.
const worthChecking = 4 << 20

// Need reports, in one line, if something cannot get so many more bytes. It knows the
// limits of ulimit, of the cgroup and of the machine, on Linux, but not what other processes use.
func Need(what string, bytes int64) error {
	if bytes < worthChecking {
		return nil
	}
	if l, short := lacking(func(limit) int64 { return bytes }); short {
		return l.shortage(what, bytes)
	}
	return nil
}

// beforeAllocating, if not nil, checks that there is room for an array.
var beforeAllocating func(bytes int64)

// unchecked is the bytes that have been announced since the limits were last looked up.
var unchecked atomic.Int64

// Allocating announces an allocation. Small allocations are added up, and checked together.
func Allocating(bytes int) {
	if beforeAllocating != nil && unchecked.Add(int64(bytes)) >= worthChecking {
		unchecked.Store(0)
		beforeAllocating(int64(bytes))
	}
}

// Shortage is what an allocation panics with after RefuseLargeArrays.
type Shortage struct{ error }

// RefuseLargeArrays makes Allocating, and so Aligned, panic near a limit. It is for
// a library in another program's process, whose callers recover. Call it before any work.
func RefuseLargeArrays() {
	beforeAllocating = func(bytes int64) {
		needs := func(l limit) int64 {
			if l.onAddresses {
				return bytes + addressMargin
			}
			return bytes
		}
		if l, short := lacking(needs); short {
			panic(Shortage{l.shortage("going on", needs(l))})
		}
	}
}

// addressMargin allows for growth by small steps between checks: Go takes addresses 64 MiB at a time.
const addressMargin = 80 << 20

// Guard calls stop, which must not return, shortly before memory would run out. Go cannot
// recover from that, and a cgroup kills without a word. Only a command may call it, at its start.
func Guard(stop func(error)) {
	check := func(bytes int64) {
		// A small heap gets a small margin, so that a small job still runs under a tight limit.
		heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(heap)
		margin := 2 * (int64(heap[0].Value.Uint64()) + bytes)
		needs := func(l limit) int64 {
			if l.onAddresses {
				return bytes + min(margin, addressMargin)
			}
			return min(margin, 16<<20)
		}
		if l, short := lacking(needs); short {
			stop(l.shortage("going on", needs(l)))
		}
	}
	if len(limits()) == 0 {
		return
	}
	beforeAllocating = check
	go func() {
		const fastestGrowth = 4 << 30 // bytes a second
		for {
			check(0)
			least := slices.MinFunc(limits(), func(a, b limit) int { return cmp.Compare(a.room(), b.room()) })
			time.Sleep(max(time.Millisecond, time.Duration(float64(least.room())/2/fastestGrowth*float64(time.Second))))
		}
	}()
}
