package machine

import (
	"cmp"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// garbageThreads is the number of threads that CollectEagerly allows for, or 0 for one for each core.
var garbageThreads atomic.Int64

// mostLive is the largest heap that a collection has left.
var mostLive atomic.Uint64

// ExpectThreads tells CollectEagerly how many threads will work.
func ExpectThreads(threads int) { garbageThreads.Store(int64(threads)) }

// CollectEagerly holds garbage to about 12 MiB, or 2% of a large heap, unless GOGC is set. Each thread beyond two
// adds 3 MiB, up to 48 in all, since threads make garbage faster and a collection holds all of them up. The
// heap is mostly arrays without pointers: collecting it is cheap, and letting it double is not.
// Only the owner of the Go runtime may call it: the command, or the C library.
func CollectEagerly() {
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	live, withPointers := heap[0].Value.Uint64(), heap[1].Value.Uint64()
	room := max(12<<20, withPointers*3/2) // A collection takes time in proportion to the part with pointers.
	mostLive.Store(max(mostLive.Load(), live))
	room = max(room, (mostLive.Load()-live)/3) // That much has been needed before, and so hardly raises the peak.
	threads := cmp.Or(garbageThreads.Load(), int64(runtime.GOMAXPROCS(0)))
	room += uint64(min(3*max(threads-2, 0), 48)) << 20
	debug.SetGCPercent(int(max(2, min(400, 100*room/(live+1)))))
	runtime.AddCleanup(new([64]byte), func(struct{}) { CollectEagerly() }, struct{}{}) // runs after the next collection
}
