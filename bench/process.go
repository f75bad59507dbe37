package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// counts are the paper's three measures of how well code suits the processor.
type counts struct {
	Instructions   int64 `json:"instructions"`
	Mispredictions int64 `json:"branch_mispredictions"`
	CacheMisses    int64 `json:"last_level_cache_misses"`
}

func (c *counts) minus(other *counts) *counts {
	if c == nil || other == nil {
		return nil
	}
	return &counts{c.Instructions - other.Instructions, max(0, c.Mispredictions-other.Mispredictions), max(0, c.CacheMisses-other.CacheMisses)}
}

// usage is what a process cost.
type usage struct {
	PeakBytes int64   `json:"peak_bytes,omitempty"`
	Counts    *counts `json:"counts,omitempty"`
}

// execute runs a command, and decodes the last line that it prints into result.
func execute[T any](ctx context.Context, limit time.Duration, threads int, result *T, words ...string) (u usage, err error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	c := exec.CommandContext(ctx, words[0], words[1:]...)
	var out, messages bytes.Buffer
	c.Stdout, c.Stderr, c.Env = &out, &messages, append(os.Environ(), fmt.Sprint("OMP_NUM_THREADS=", threads))
	c.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // A baseline's children end with it.
	c.Cancel = func() error { return syscall.Kill(-c.Process.Pid, syscall.SIGKILL) }
	u.Counts = withCounters(func() { err = c.Run() })
	if ctx.Err() != nil {
		return usage{}, fmt.Errorf("stopped at %v", limit)
	}
	if err != nil {
		return usage{}, fmt.Errorf("%w: %s", err, lastLine(&messages))
	}
	if used, ok := c.ProcessState.SysUsage().(*syscall.Rusage); ok {
		if u.PeakBytes = used.Maxrss; runtime.GOOS != "darwin" {
			u.PeakBytes *= 1024
		}
	}
	return u, json.Unmarshal([]byte(lastLine(&out)), result)
}

func lastLine(text *bytes.Buffer) string {
	trimmed := strings.TrimSpace(text.String())
	return trimmed[strings.LastIndexByte(trimmed, '\n')+1:]
}

// simulatedCache is small, so that a small input outgrows it as a real one does a real cache.
const simulatedCache = "--LL=1048576,16,64"

// cachegrind returns a command's simulated counts. file is scratch. Valgrind
// copes with neither Go's preempting signals nor, on some processors, RDTSCP.
func cachegrind(ctx context.Context, limit time.Duration, file string, words ...string) (*counts, error) {
	_, err := execute(ctx, limit, 1, new(outcome), append([]string{
		"env", "GODEBUG=asyncpreemptoff=1,cpu.rdtscp=off", "GOMAXPROCS=1", "valgrind", "--tool=cachegrind", "--cache-sim=yes", "--branch-sim=yes",
		simulatedCache, "--cachegrind-out-file=" + file,
	}, words...)...)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(file)
	fields := func(name string) []string {
		_, rest, _ := strings.Cut(string(text), "\n"+name+":")
		line, _, _ := strings.Cut(rest, "\n")
		return strings.Fields(line)
	}
	total, names := map[string]int64{}, fields("events")
	for i, value := range fields("summary") {
		if i < len(names) {
			total[names[i]], _ = strconv.ParseInt(value, 10, 64)
		}
	}
	return &counts{total["Ir"], total["Bcm"] + total["Bim"], total["ILmr"] + total["DLmr"] + total["DLmw"]}, err
}
