package main

import (
	"encoding/binary"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// withCounters returns the hardware's counts for the processes that start
// starts and waits for, or nil if the machine has no counters.
func withCounters(start func()) *counts {
	n := countEvents(start, unix.PERF_TYPE_HARDWARE, unix.PERF_COUNT_HW_INSTRUCTIONS, unix.PERF_COUNT_HW_BRANCH_MISSES, unix.PERF_COUNT_HW_CACHE_MISSES)
	if len(n) != 3 || n[0] == 0 {
		return nil
	}
	return &counts{n[0], n[1], n[2]}
}

// countEvents leaves out the events that cannot be counted.
func countEvents(start func(), kind uint32, events ...uint64) (totals []int64) {
	// Children inherit the counters of the thread that starts them.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var files []int
	for _, event := range events {
		attr := unix.PerfEventAttr{Type: kind, Config: event, Size: uint32(unsafe.Sizeof(unix.PerfEventAttr{})),
			Bits: unix.PerfBitDisabled | unix.PerfBitInherit | unix.PerfBitEnableOnExec | unix.PerfBitExcludeKernel | unix.PerfBitExcludeHv}
		if file, err := unix.PerfEventOpen(&attr, 0, -1, -1, unix.PERF_FLAG_FD_CLOEXEC); err == nil {
			files = append(files, file)
		}
	}
	start()
	for _, file := range files {
		var value [8]byte
		if n, _ := unix.Read(file, value[:]); n == len(value) {
			totals = append(totals, int64(binary.NativeEndian.Uint64(value[:])))
		}
		_ = unix.Close(file) // It was only read.
	}
	return totals
}

// installedMemory is in bytes, or 0 if unknown.
func installedMemory() int64 {
	var info unix.Sysinfo_t
	_ = unix.Sysinfo(&info) // It stays zero on failure.
	return int64(info.Totalram) * int64(info.Unit)
}
