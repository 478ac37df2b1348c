package limits

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// capacity returns the memory that the machine and the control group allow.
var capacity = sync.OnceValue(func() int64 {
	total := int64(unknown)
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) == nil {
		total = int64(info.Totalram+info.Totalswap) * int64(info.Unit)
	}
	return min(total, cgroupLimit(os.DirFS("/")))
})

// cgroupLimit returns the lowest memory limit of this process's control group and those above it,
// in either version of the interface.
func cgroupLimit(root fs.FS) int64 {
	limit := int64(unknown)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // Without the file there is no limit.
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if strings.Contains(fields[1], "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		for dir := path.Join("/", fields[2]); ; dir = path.Dir(dir) {
			text, _ := fs.ReadFile(root, path.Join(mount, dir, file))
			if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				limit = min(limit, n)
			}
			if dir == "/" {
				break
			}
		}
	}
	return limit
}

// mappable returns how much more the limits on address space and on data let the heap map.
func mappable() int64 {
	// The heap grows in arenas of 64 MiB, which it aligns by mapping more than it needs.
	const reserve = 128 << 20
	left := int64(unknown)
	for resource, field := range map[int]int{unix.RLIMIT_AS: 0, unix.RLIMIT_DATA: 5} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) != nil || limit.Cur >= unknown {
			continue
		}
		var pages int64
		statm, _ := os.ReadFile("/proc/self/statm") // Without the file, count nothing as mapped.
		if fields := strings.Fields(string(statm)); field < len(fields) {
			pages, _ = strconv.ParseInt(fields[field], 10, 64)
		}
		left = min(left, int64(limit.Cur)-pages*int64(os.Getpagesize())-reserve)
	}
	return left
}
