package machine

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// limits returns the limits that are known, with what the process has used of each.
func limits() (all []limit) {
	var size, resident, shared, text, library, data int64
	statm, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(statm), &size, &resident, &shared, &text, &library, &data); err != nil {
		resident, shared = 0, 0 // Nothing is known to be used.
	}
	page := int64(os.Getpagesize())
	for _, l := range residentLimits() {
		l.used = (resident - shared) * page
		all = append(all, l)
	}
	for resource, l := range map[int]limit{unix.RLIMIT_AS: {name: "ulimit -v", used: size * page}, unix.RLIMIT_DATA: {name: "ulimit -d", used: data * page}} {
		var set unix.Rlimit
		if unix.Getrlimit(resource, &set) == nil && set.Cur < 1<<62 {
			l.size, l.onAddresses = int64(set.Cur), true
			all = append(all, l)
		}
	}
	return all
}

// residentLimits are the limits on the memory that is touched. Swap counts, where it may be used.
var residentLimits = sync.OnceValue(func() (all []limit) {
	var system unix.Sysinfo_t
	if unix.Sysinfo(&system) != nil {
		return nil
	}
	swap := int64(system.Totalswap) * int64(system.Unit)
	all = []limit{{name: "the machine's memory", size: int64(system.Totalram)*int64(system.Unit) + swap}}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	if size := cgroupLimit(os.DirFS("/sys/fs/cgroup"), string(groups), swap); size < all[0].size {
		all = append(all, limit{name: "the cgroup's limit", size: size})
	}
	return all
})

// cgroupLimit returns the lowest limit of the process's groups and their ancestors, in either version of cgroups.
func cgroupLimit(root fs.FS, groups string, swap int64) int64 {
	const none = 1 << 62
	read := func(folder, name string) int64 {
		text, _ := fs.ReadFile(root, path.Join(".", folder, name))
		if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			return min(bytes, none)
		}
		return none
	}
	// Memory and swap are each bounded by their lowest limit, on whichever level that is set.
	memory, both := int64(none), int64(none)
	for line := range strings.Lines(groups) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !strings.Contains(fields[1], "memory") {
			continue
		}
		for group, more := path.Clean("/"+fields[2]), true; more; group, more = path.Dir(group), group != "/" {
			memory = min(memory, read(group, "memory.max"), read("memory"+group, "memory.limit_in_bytes"))
			swap = min(swap, read(group, "memory.swap.max"))
			both = min(both, read("memory"+group, "memory.memsw.limit_in_bytes"))
		}
	}
	return min(memory+swap, both)
}
