package prox

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/trait"
)

// A term is a sum of functions of one coordinate each. Its methods get a range of the vector,
// which starts at coordinate at.
type term interface {
	value(x []float64, at int) float64
	prox(dst, v []float64, step float64, at int)
}

// A reachingTerm has a domain with the origin in it, and knows where a ray leaves it.
type reachingTerm interface {
	reach(x []float64, at int) float64
}

// The cost of a coordinate's proximal map, in elements of a streaming loop.
const (
	streaming = 1
	algebraic = 4
	iterative = 64
)

// elementwise makes a function of a term, and shares long vectors among threads.
type elementwise struct {
	term term
	cost int
}

func elementwisePair(primal, dual term, cost int, check func(n int) error) *pair {
	return &pair{primal: elementwise{primal, cost}, dual: elementwise{dual, cost}, check: check}
}

type termArgs struct {
	term          term
	dst, v, steps []float64
	step          float64
}

var (
	termValue = vector.NewSum(func(a *termArgs, lo, hi int) float64 { return a.term.value(a.v[lo:hi], lo) })
	termProx  = vector.NewLoop(func(a *termArgs, lo, hi int) { a.term.prox(a.dst[lo:hi], a.v[lo:hi], a.step, lo) })
	// termProxEach hands over each run of equal steps at once, which keeps the vector kernels in use.
	termProxEach = vector.NewLoop(func(a *termArgs, lo, hi int) {
		for lo < hi {
			end := lo + 1
			for end < hi && a.steps[end] == a.steps[lo] {
				end++
			}
			a.term.prox(a.dst[lo:end], a.v[lo:end], a.steps[lo], lo)
			lo = end
		}
	})
)

func (e elementwise) Value(x []float64) float64 {
	return termValue.Run(len(x), e.cost, termArgs{term: e.term, v: x})
}

func (e elementwise) Prox(dst, v []float64, step float64) {
	if len(v)*e.cost < 2*vector.Grain {
		e.term.prox(dst, v, step, 0)
		return
	}
	termProx.Run(len(v), e.cost, termArgs{term: e.term, dst: dst, v: v, step: step})
}

func (elementwise) IsElementwise() bool { return true }

func (e elementwise) ProxEach(dst, v, steps []float64) {
	termProxEach.Run(len(v), e.cost+algebraic, termArgs{term: e.term, dst: dst, v: v, steps: steps})
}

func (e elementwise) Form(n int) trait.Form {
	if former, ok := e.term.(trait.Former); ok {
		return former.Form(n)
	}
	return trait.Form{}
}

func (e elementwise) Reach(x []float64) float64 {
	if r, ok := e.term.(reachingTerm); ok {
		return r.reach(x, 0)
	}
	return reachByValue(e.Value(x))
}
