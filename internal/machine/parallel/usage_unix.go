//go:build unix

package parallel

import (
	"syscall"
	"time"
)

// window spans several ticks, at which the system counts the time of the other threads.
const window = 20 * time.Millisecond

func processorTime() time.Duration {
	var u syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &u) != nil {
		return unlimitedTime()
	}
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}
