package limits

import (
	"testing"
	"testing/fstest"
)

func TestCgroupLimit(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		2000: {
			"proc/self/cgroup":             "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max": "max\n",
			"sys/fs/cgroup/a/memory.max":   "2000\n",
		},
		3000: {
			"proc/self/cgroup":                           "5:cpu:/\n4:memory:/hidden\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
		},
		unknown: {},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != want {
			t.Errorf("limit %d, want %d", got, want)
		}
	}
}
