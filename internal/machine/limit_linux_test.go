package machine

import (
	"testing"
	"testing/fstest"
)

func TestTheLowestLimitOfACgroupAndItsAncestorsCounts(t *testing.T) {
	root := fstest.MapFS{}
	for name, content := range map[string]string{
		"jobs/memory.max": "3000\n", "jobs/memory.swap.max": "50\n", "jobs/mine/memory.max": "max\n", "jobs/small/memory.max": "1000\n",
		"memory/old/memory.limit_in_bytes": "2000\n",
	} {
		root[name] = &fstest.MapFile{Data: []byte(content)}
	}
	for groups, want := range map[string]int64{"0::/jobs/mine\n": 3050, "0::/jobs/small\n": 1050, "4:cpu:/jobs\n3:memory:/old/inner\n": 2100, "0::/\n": 1 << 62} {
		if got := cgroupLimit(root, groups, 100); got != want {
			t.Errorf("%q gave %d, want %d", groups, got, want)
		}
	}
}
