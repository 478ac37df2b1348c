package limits

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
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

// unclaimed returns the memory that other processes and this one leave, of the machine and of the control group.
func unclaimed() int64 { return unclaimedIn(os.DirFS("/")) }

func unclaimedIn(root fs.FS) int64 {
	left := int64(unknown)
	if kB, ok := sumOf(root, "proc/meminfo", "MemAvailable:", "SwapFree:"); ok {
		left = kB << 10
	}
	for dir, limit := range cgroupLimits(root) {
		// The rest of a group's charge is cached files, which give way.
		held, _ := sumOf(root, path.Join(dir, "memory.stat"), "anon", "shmem", "total_rss", "total_shmem")
		left = min(left, limit-held)
	}
	return left
}

// sumOf adds up the numbers after the keys in a file, and reports whether the first key is there.
func sumOf(root fs.FS, name string, keys ...string) (sum int64, ok bool) {
	text, _ := fs.ReadFile(root, name)
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) > 1 && slices.Contains(keys, fields[0]) {
			n, _ := strconv.ParseInt(fields[1], 10, 64)
			sum, ok = sum+n, ok || fields[0] == keys[0]
		}
	}
	return sum, ok
}

// cgroupLimit returns the lowest of cgroupLimits.
func cgroupLimit(root fs.FS) int64 {
	return slices.Min(slices.AppendSeq([]int64{unknown}, maps.Values(cgroupLimits(root))))
}

// cgroupLimits returns the memory limits of this process's control group and those above it, by
// folder, in either version of the interface.
func cgroupLimits(root fs.FS) map[string]int64 {
	limits := map[string]int64{}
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
			if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && n < unknown {
				limits[path.Join(mount, dir)] = n
			}
			if dir == "/" {
				break
			}
		}
	}
	return limits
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
