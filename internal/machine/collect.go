package machine

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// CollectEagerly holds garbage to about 12 MiB, or 2% of a large heap, unless GOGC is set. The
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
	debug.SetGCPercent(int(max(2, min(400, 100*room/(live+1)))))
	runtime.AddCleanup(new([64]byte), func(struct{}) { CollectEagerly() }, struct{}{}) // runs after the next collection
}
