package prox

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
)

// Linear returns f(x) = ⟨c, x⟩. Its conjugate is the [Point] c.
func Linear(c []float64) Function { return linearPair("the coefficient vector", c) }

// Point returns the set {b}, which states the constraint x = b. Its conjugate is [Linear].
func Point(b []float64) Function { return linearPair("the point", b).swapped() }

func linearPair(what string, c []float64) *pair {
	return elementwisePair(linear(c), point(c), streaming, func(n int) error { return checkVector(what, c, n) })
}

type linear []float64

func (c linear) value(x []float64, at int) float64 { return simd.Dot(x, c[at:at+len(x)]) }

func (c linear) prox(dst, v []float64, step float64, at int) {
	simd.Axpby(dst, 1, v, -step, c[at:at+len(v)])
}

func (c linear) Form(int) trait.Form { return trait.Form{Kind: trait.Linear, Tilt: slices.Clone(c)} }

type point []float64

func (b point) value(x []float64, at int) float64 {
	for i, v := range x {
		if !(math.Abs(v-b[at+i]) <= lastDigits*math.Abs(b[at+i])) {
			return math.Inf(1)
		}
	}
	return 0
}

func (b point) prox(dst, _ []float64, _ float64, at int) { copy(dst, b[at:]) }

func (b point) Form(n int) trait.Form {
	return trait.Form{Kind: trait.Point, Tilt: make([]float64, n), Center: slices.Clone(b)}
}

func (c linear) scaled(outer, inner float64) term { return linear(times(outer*inner, c)) }
func (b point) scaled(_, inner float64) term      { return point(times(1/inner, b)) }

func (c linear) expand(to *expand.Builder, x expand.Vector) { to.Cost(x.Dot(c)) }
func (b point) expand(to *expand.Builder, x expand.Vector)  { to.Zero(x.Less(b)) }
