package limits

import (
	"os"
	"runtime"
	"sync"
)

// HeadStart readies the heap for a solve that may take only milliseconds. A third of that would otherwise go to
// page faults, and to collections of a heap that is still growing. The peak rises by at most the ballast.
// It is for a program's start, and does nothing if the user has set the collector's pace.
func HeadStart() { headStart.Do(readyHeap) }

var headStart sync.Once

func readyHeap() {
	const largePages, ballastBytes, plenty = 32 << 20, 12 << 20, 1 << 30
	if os.Getenv("GOGC") != "" || Available() < plenty {
		return
	}
	ballast = make([]byte, ballastBytes)
	preferLargePages(make([]byte, largePages))
	runtime.GC() // The next allocations take the place of that slice.
}

// ballast is never touched, so it takes no memory. The collector counts it, and waits that much longer.
var ballast []byte //nolint:unused // Being reachable is its use.
