package main

import (
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"
)

// Software events take the path of hardware ones, and virtual machines have them.
func TestCountersFollowAChildProcess(t *testing.T) {
	n := countEvents(func() { _ = exec.CommandContext(t.Context(), "true").Run() }, unix.PERF_TYPE_SOFTWARE, unix.PERF_COUNT_SW_PAGE_FAULTS)
	if len(n) == 0 {
		t.Skip("perf events are not available")
	}
	if n[0] == 0 {
		t.Error("a process ran without a page fault")
	}
}
