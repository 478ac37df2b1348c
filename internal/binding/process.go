package binding

import (
	"cmp"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"sync"
	"time"
)

const (
	// idleTime is how long the heap is kept for a next call, which would otherwise fault its pages in again.
	idleTime = 250 * time.Millisecond
	// keptHeap is the size of a heap that is not worth giving back.
	keptHeap = 16 << 20
)

// A host shares out what belongs to the whole process: its threads and its memory.
type host struct {
	sync.Mutex
	// usual is the threads of a call that names no number, and cores those of the machine.
	usual, cores int
	// wanted sums the threads of the running calls, and allowed is GOMAXPROCS.
	wanted, allowed int
	tidying         *time.Timer
}

var process = newHost()

// newHost heeds OMP_NUM_THREADS, by which joblib and job schedulers keep their workers from crowding a machine.
func newHost() *host {
	h := &host{cores: runtime.GOMAXPROCS(0)}
	h.usual, h.allowed = h.cores, h.cores
	if n, err := strconv.Atoi(os.Getenv("OMP_NUM_THREADS")); err == nil && n > 0 && os.Getenv("GOMAXPROCS") == "" {
		h.usual = min(n, h.cores)
	}
	return h
}

// enter gives a call its threads, until it leaves. Go has one limit for the process, so calls that run
// together share the sum of theirs.
func (h *host) enter(threads int) (leave func()) {
	threads = min(cmp.Or(threads, h.usual), h.cores)
	h.want(threads)
	return func() { h.want(-threads) }
}

func (h *host) want(more int) {
	h.Lock()
	defer h.Unlock()
	h.wanted += more
	if limit := min(h.wanted, h.cores); limit > 0 && limit != h.allowed {
		h.allowed = limit
		runtime.GOMAXPROCS(limit)
	}
}

// tidySoon returns the heap to the system once no call has come for a while. Go would wait for minutes.
func (h *host) tidySoon() {
	h.Lock()
	defer h.Unlock()
	if h.tidying == nil {
		h.tidying = time.AfterFunc(idleTime, h.tidy)
	}
	h.tidying.Reset(idleTime)
}

func (h *host) tidy() {
	h.Lock()
	idle := h.wanted == 0
	h.Unlock()
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	if metrics.Read(heap); idle && heap[0].Value.Uint64()+heap[1].Value.Uint64() > keptHeap {
		debug.FreeOSMemory()
	}
}
