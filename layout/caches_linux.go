package layout

import (
	"io/fs"
	"os"
	"runtime"
	"strconv"
	"strings"
)

// systemCaches asks Linux, unless the processor has an instruction that tells.
func systemCaches() Caches {
	if runtime.GOARCH == "amd64" {
		return Caches{}
	}
	return listedCaches(os.DirFS("/sys/devices/system/cpu/cpu0/cache"))
}

// listedCaches reads a core's folder, which has one of its own for each cache.
func listedCaches(core fs.FS) (c Caches) {
	folders, _ := fs.Glob(core, "index*")
	for _, folder := range folders {
		read := func(name string) string {
			text, _ := fs.ReadFile(core, folder+"/"+name)
			return strings.TrimSpace(string(text))
		}
		kib, err := strconv.ParseUint(strings.TrimSuffix(read("size"), "K"), 10, 20)
		if err != nil || read("type") == "Instruction" {
			continue
		}
		switch read("level") {
		case "1":
			c.L1 = int(kib) << 10
		case "2":
			c.L2 = int(kib) << 10
		}
	}
	return c
}
