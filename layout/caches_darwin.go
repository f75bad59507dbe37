package layout

import "golang.org/x/sys/unix"

// systemCaches gives those of Apple's fastest cores. Several share an L2, and each
// worker wants its own table there, so a core counts only its part.
func systemCaches() Caches {
	ask := func(name string) int {
		value, _ := unix.SysctlUint32("hw.perflevel0." + name)
		if wide, err := unix.SysctlUint64("hw.perflevel0." + name); err == nil {
			return int(wide)
		}
		return int(value)
	}
	return Caches{L1: ask("l1dcachesize"), L2: ask("l2cachesize") / max(ask("cpusperl2"), 1)}
}
