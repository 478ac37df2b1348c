// Package parallel runs the shards of a loop on the threads that GOMAXPROCS allows, or on fewer
// while other programs keep the cores busy.
//
// Callers choose the number of shards from the size of the problem alone, and add up per-shard
// results in shard order. The thread count then decides only who runs a shard, never the bits of
// the result.
package parallel

import (
	"runtime"
	"sync"
)

// MaxShards bounds the per-shard scratch that reductions need.
const MaxShards = 256

// Shards returns how many shards to cut work into so that each holds at least grain of it.
// The count is a power of two, which divides evenly among the usual numbers of cores.
func Shards(work, grain int) int {
	shards := 1
	for shards < MaxShards && work/(2*shards) >= grain {
		shards *= 2
	}
	return shards
}

// Span returns the range [lo, hi) that shard covers when n items are cut into shards.
// Every boundary but n itself is a multiple of align. A range may be empty.
func Span(n, shards, shard, align int) (lo, hi int) {
	units := (n + align - 1) / align
	return min(n, units*shard/shards*align), min(n, units*(shard+1)/shards*align)
}

// For calls body once for each shard in [0, shards), and returns when all calls have.
// A call made while another is running, from inside body for instance, runs on its caller alone.
// A panic in body is raised again on the caller.
//
// For allocates nothing, but a closure passed to it lives on the heap: in a hot loop, bind body
// once and reuse it, or use a [Task].
func For(shards int, body func(shard int)) {
	if shards > 1 {
		if threads := min(shards, runtime.GOMAXPROCS(0)); threads > 1 && crew.run(threads, shards, body) {
			return
		}
	}
	for shard := range shards {
		body(shard)
	}
}

// A Task is a parallel loop that takes its arguments by value, so that running it allocates
// nothing. Declare it once, at package level.
type Task[T any] struct {
	body  func(args *T, shard int)
	calls Pool[call[T]]
}

type call[T any] struct {
	args  T
	bound func(shard int)
}

// NewTask returns the task that runs body on each shard.
func NewTask[T any](body func(args *T, shard int)) *Task[T] { return &Task[T]{body: body} }

// Run is [For] with the task's body and the given arguments.
func (t *Task[T]) Run(shards int, args T) {
	c := t.calls.Get()
	if c.bound == nil {
		c.bound = func(shard int) { t.body(&c.args, shard) }
	}
	c.args = args
	For(shards, c.bound)
	c.args = *new(T)
	t.calls.Put(c)
}

// A Pool lends scratch values to shards. Unlike a sync.Pool it never drops one, so a warmed-up
// loop allocates nothing. The zero Pool is ready to use.
type Pool[T any] struct {
	mu   sync.Mutex
	free []*T
}

// Get returns a value that was put back earlier, or else a new zero value.
func (p *Pool[T]) Get() *T {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.free) - 1
	if last < 0 {
		return new(T)
	}
	value := p.free[last]
	p.free = p.free[:last]
	return value
}

// Put gives value back.
func (p *Pool[T]) Put(value *T) {
	p.mu.Lock()
	p.free = append(p.free, value)
	p.mu.Unlock()
}
