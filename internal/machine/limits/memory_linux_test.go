package limits

import (
	"errors"
	"testing"
	"testing/fstest"

	"golang.org/x/sys/unix"
)

func TestAddressSpaceLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector and emulators map memory of their own")
	}
	var old unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &old) != nil || unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: 3 << 30, Max: old.Max}) != nil {
		t.Skip("the limit cannot be set")
	}
	small, large := Check("a matrix", 100<<20), Check("a matrix", 3<<30-100<<20)
	guarded := func(bytes int) (err error) {
		defer Rescue(&err)
		RequireMappable(bytes)
		return nil
	}
	small, last := errors.Join(small, guarded(100<<20)), guarded(3<<30-100<<20)
	if err := unix.Setrlimit(unix.RLIMIT_AS, &old); err != nil || small != nil || large == nil || last == nil {
		t.Errorf("100 MiB: %v; nearly the limit: %v, %v; restoring: %v", small, large, last, err)
	}
}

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

func TestWhatOthersHoldCounts(t *testing.T) {
	root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 900 kB\nMemAvailable: 70 kB\nSwapFree: 30 kB\n")}}
	if got := unclaimedIn(root); got != 100<<10 {
		t.Errorf("%d bytes of the machine are left", got)
	}
	root["proc/self/cgroup"] = &fstest.MapFile{Data: []byte("0::/a\n")}
	root["sys/fs/cgroup/a/memory.max"] = &fstest.MapFile{Data: []byte("5000\n")}
	root["sys/fs/cgroup/a/memory.stat"] = &fstest.MapFile{Data: []byte("anon 1000\nfile 3000\nshmem 500\n")}
	if got := unclaimedIn(root); got != 3500 {
		t.Errorf("%d bytes of the group are left", got)
	}
}
