package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxThreads bounds the team, whose lanes must not move while workers read them.
	maxThreads = 256
	// idleSpins is how long a worker polls for the next loop before it sleeps: about 50 µs, which
	// spans the serial work between the loops of a solver step. Waking a sleeper costs about as much.
	idleSpins = 60_000
	// waitSpins is how long the caller polls for the last shard before it yields its thread.
	waitSpins = 20_000
)

// crew is the one team of workers. They start on first use and sleep while there is no work.
var crew team

// A team runs one loop at a time. Each thread owns a lane of neighbouring shards, so that it meets
// the same data in every loop, and then empties the other lanes. The caller therefore never waits
// for a worker that has not begun a shard, however busy the machine is.
type team struct {
	running  sync.Mutex
	body     func(shard int)
	workers  []*worker
	panicked atomic.Pointer[any]
	threads  atomic.Int32
	_        cacheLine
	governor governor
	_        cacheLine
	pending  atomic.Int32
	_        cacheLine
	lanes    [maxThreads]lane
}

type cacheLine [64]byte

// A lane holds its next shard in the low half of one word and its end in the high half, so that
// a worker late from the previous loop cannot see one without the other.
type lane struct {
	word atomic.Uint64
	_    cacheLine
}

func (l *lane) take() (shard int, ok bool) {
	for {
		word := l.word.Load()
		if uint32(word) >= uint32(word>>32) {
			return 0, false
		}
		if l.word.CompareAndSwap(word, word+1) {
			return int(uint32(word)), true
		}
	}
}

// run shares the loop among threads, or reports false if the team is taken or would not help.
func (t *team) run(threads, shards int, body func(shard int)) bool {
	if !t.running.TryLock() {
		return false
	}
	defer t.running.Unlock()
	begin := clock()
	if threads = t.governor.allow(min(threads, maxThreads), begin); threads == 1 {
		return false
	}
	for len(t.workers) < threads-1 {
		w := &worker{wake: make(chan time.Duration, 1)}
		t.workers = append(t.workers, w)
		go w.serve(t, len(t.workers))
	}
	t.body = body
	t.pending.Store(int32(shards))
	t.threads.Store(int32(threads))
	for i := range threads {
		lo, hi := Span(shards, threads, i, 1)
		t.lanes[i].word.Store(uint64(hi)<<32 | uint64(lo))
	}
	for _, w := range t.workers[:threads-1] {
		w.call()
	}
	t.drain(0)
	for spins := 0; t.pending.Load() != 0; spins++ {
		if spins > waitSpins {
			runtime.Gosched()
		}
	}
	t.body = nil
	t.governor.record(threads, begin, clock(), t.usage)
	if cause := t.panicked.Load(); cause != nil {
		t.panicked.Store(nil)
		panic(*cause)
	}
	return true
}

func (t *team) usage() usage {
	u := usage{given: processorTime()}
	for _, w := range t.workers {
		awake := time.Duration(w.awake.Load())
		if awake < 0 {
			awake += clock()
		}
		u.awake += awake
	}
	return u
}

// drain runs shards until none is left to begin, starting with the given lane.
func (t *team) drain(own int) {
	threads := int(t.threads.Load())
	for i := range threads {
		l := &t.lanes[(own+i)%threads]
		for shard, ok := l.take(); ok; shard, ok = l.take() {
			t.runShard(shard)
		}
	}
}

func (t *team) runShard(shard int) {
	defer func() {
		if cause := recover(); cause != nil {
			kept := cause
			t.panicked.CompareAndSwap(nil, &kept)
		}
		t.pending.Add(-1)
	}()
	t.body(shard)
}

const (
	polling = iota
	called
	asleep
)

type worker struct {
	state atomic.Int32
	wake  chan time.Duration // carries the time of the call
	// awake is the time from each call to the next sleep, in all. Until that sleep it lacks the
	// time on the clock, and so is negative.
	awake atomic.Int64
	_     cacheLine
}

func (w *worker) call() {
	if w.state.Swap(called) == asleep {
		w.wake <- clock()
		// The woken goroutine is queued on this thread, where it could wait for the whole loop.
		// Yielding lets it run at once, and an idle thread picks the caller up.
		runtime.Gosched()
	}
}

func (w *worker) serve(t *team, lane int) {
	w.awake.Store(-int64(clock()))
	for {
		for spins := 0; spins < idleSpins && w.state.Load() != called; {
			spins++
		}
		if now := clock(); w.state.CompareAndSwap(polling, asleep) {
			w.awake.Add(int64(now))
			w.awake.Add(-int64(<-w.wake))
		}
		w.state.Store(polling)
		t.drain(lane)
	}
}
