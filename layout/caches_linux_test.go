package layout

import (
	"testing"
	"testing/fstest"
)

func TestCachesAreReadAsLinuxListsThem(t *testing.T) {
	core := fstest.MapFS{}
	for folder, cache := range map[string][3]string{
		"index0": {"1", "Data", "64K"}, "index1": {"1", "Instruction", "192K"},
		"index2": {"2", "Unified", "2048K"}, "index3": {"3", "Unified", "36864K"},
	} {
		for i, name := range []string{"level", "type", "size"} {
			core[folder+"/"+name] = &fstest.MapFile{Data: []byte(cache[i] + "\n")}
		}
	}
	if got := listedCaches(core); got != (Caches{L1: 64 << 10, L2: 2 << 20}) {
		t.Errorf("got %v", got)
	}
	delete(core, "index2/size") // as in some virtual machines
	if got := listedCaches(core); got != (Caches{L1: 64 << 10}) {
		t.Errorf("without a size for L2, got %v", got)
	}
}
