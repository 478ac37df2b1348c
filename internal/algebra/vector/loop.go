package vector

import "github.com/spida-solver/spida/internal/machine/parallel"

// Grain is the least work, in elements of a streaming loop, that is worth handing to a thread.
const Grain = 1 << 14

// A Loop runs a body over the ranges that [0, n) is cut into. Declare it once, at package level.
type Loop[T any] struct{ task *parallel.Task[job[T]] }

// A Reduction is a [Loop] whose ranges each give a number, and that combines them in order.
type Reduction[T any] struct {
	task     *parallel.Task[job[T]]
	combine  func(a, b float64) float64
	partials parallel.Pool[[]float64]
}

type job[T any] struct {
	args             T
	n, shards, align int
	partial          []float64
}

// newJob cuts n items that each cost as much as cost elements of a streaming loop.
func newJob[T any](n, cost int, args T) job[T] {
	j := job[T]{args: args, n: n, shards: max(1, min(n, parallel.Shards(n*cost, Grain))), align: 1}
	if n >= 64*j.shards {
		j.align = 8
	}
	return j
}

// NewLoop returns the loop that calls body on each range [lo, hi).
func NewLoop[T any](body func(args *T, lo, hi int)) *Loop[T] {
	return &Loop[T]{parallel.NewTask(func(j *job[T], shard int) {
		lo, hi := parallel.Span(j.n, j.shards, shard, j.align)
		body(&j.args, lo, hi)
	})}
}

// Run covers n items, each of which costs as much as cost elements of a streaming loop.
func (l *Loop[T]) Run(n, cost int, args T) {
	j := newJob(n, cost, args)
	l.task.Run(j.shards, j)
}

// NewSum returns the reduction that adds up what body gives for each range [lo, hi).
func NewSum[T any](body func(args *T, lo, hi int) float64) *Reduction[T] {
	return newReduction(body, func(a, b float64) float64 { return a + b })
}

// NewMax returns the reduction that takes the largest of what body gives, or NaN if it gives one.
func NewMax[T any](body func(args *T, lo, hi int) float64) *Reduction[T] {
	return newReduction(body, func(a, b float64) float64 {
		if a != a || a > b {
			return a
		}
		return b
	})
}

func newReduction[T any](body func(args *T, lo, hi int) float64, combine func(a, b float64) float64) *Reduction[T] {
	return &Reduction[T]{combine: combine, task: parallel.NewTask(func(j *job[T], shard int) {
		lo, hi := parallel.Span(j.n, j.shards, shard, j.align)
		j.partial[shard] = body(&j.args, lo, hi)
	})}
}

// Run covers n items as [Loop.Run] does, and returns the combined result.
func (r *Reduction[T]) Run(n, cost int, args T) float64 {
	j := newJob(n, cost, args)
	scratch := r.partials.Get()
	j.partial = Resize(scratch, j.shards)
	r.task.Run(j.shards, j)
	result := j.partial[0]
	for _, p := range j.partial[1:] {
		result = r.combine(result, p)
	}
	r.partials.Put(scratch)
	return result
}
