package limits

import "golang.org/x/sys/unix"

// capacity returns the machine's memory.
func capacity() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unknown
	}
	return int64(total)
}

// mappable returns no limit, since macOS enforces none on address space.
func mappable() int64 { return unknown }
