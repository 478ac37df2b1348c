package prox

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
)

var inf = math.Inf(1)

// Box returns the set lower ≤ xᵢ ≤ upper. Either bound may be infinite.
// Its conjugate is Σ max(lower·yᵢ, upper·yᵢ).
func Box(lower, upper float64) Function {
	b := box{lower, upper}
	return elementwisePair(b, boxSupport(b), streaming, anyLength(b.check()))
}

// Zero returns f(x) = 0, the box without bounds. Its conjugate is the set {0}.
func Zero() Function { return Box(-inf, inf) }

// NonNegative returns the set x ≥ 0. Its conjugate is the set y ≤ 0.
func NonNegative() Function { return Box(0, inf) }

type box struct{ lower, upper float64 }

func (b box) check() error {
	if b.lower <= b.upper && b.lower < inf && b.upper > -inf {
		return nil
	}
	return fmt.Errorf("no number lies between the lower bound %g and the upper bound %g", b.lower, b.upper)
}

// widened adds what the box forgives. Only the bounds of a symmetric one cannot be baselines.
func (b box) widened() box {
	share := lastDigits
	if b.lower == -b.upper {
		share = rounding
	}
	return box{b.lower - share*math.Abs(b.lower), b.upper + share*math.Abs(b.upper)}
}

func (b box) holds(x float64) bool   { return x >= b.lower && x <= b.upper }
func (b box) clip(x float64) float64 { return min(max(x, b.lower), b.upper) }

// support returns the largest x·y over the interval.
func (b box) support(y float64) float64 {
	switch {
	case y > 0:
		return b.upper * y
	case y < 0:
		return b.lower * y
	}
	return y
}

// reachOf returns the largest t in [0, 1] for which t·x is in the interval, or NaN if the origin is not.
func (b box) reachOf(x float64) float64 {
	switch {
	case b.holds(x):
		return 1
	case b.holds(0):
		return math.Abs(b.clip(x) / x)
	}
	return math.NaN()
}

func (b box) value(x []float64, _ int) float64 {
	if b.lower == -b.upper {
		return inBall(simd.AbsMax(x), b.upper)
	}
	b = b.widened()
	for _, v := range x {
		if !b.holds(v) {
			return inf
		}
	}
	return 0
}

func (b box) prox(dst, v []float64, _ float64, _ int) { simd.Clip(dst, v, b.lower, b.upper) }

func (b box) reach(x []float64, _ int) float64 {
	if b.lower == -b.upper {
		return reachInBall(simd.AbsMax(x), b.upper)
	}
	t := 1.0
	for _, v := range x {
		t = min(t, b.reachOf(v))
	}
	return t
}

func (b box) Form(n int) trait.Form {
	form := trait.Form{Tilt: make([]float64, n)}
	switch {
	case b == box{-inf, inf}:
		form.Kind = trait.Linear
	case b == box{0, inf}:
		form.Kind = trait.NonNegative
	case b.lower == b.upper:
		form.Kind, form.Center = trait.Point, filled(n, b.lower)
	}
	return form
}

// boxSupport is the conjugate of a box.
type boxSupport box

func (b boxSupport) value(y []float64, _ int) float64 {
	if b.lower == -b.upper && b.upper < inf {
		return b.upper * simd.AbsSum(y)
	}
	var sum float64
	for _, v := range y {
		sum += box(b).support(v)
	}
	return sum
}

func (b boxSupport) prox(dst, v []float64, step float64, _ int) {
	switch {
	case b.lower == -b.upper:
		simd.SoftThreshold(dst, v, step*b.upper)
	case b == boxSupport{0, inf}:
		simd.Clip(dst, v, -inf, 0)
	case b == boxSupport{-inf, 0}:
		simd.Clip(dst, v, 0, inf)
	default:
		scaled := box{step * b.lower, step * b.upper}
		for i, y := range v {
			dst[i] = y - scaled.clip(y)
		}
	}
}

// domain returns the cone on which the support function is finite.
func (b boxSupport) domain() box {
	d := box{-inf, inf}
	if b.lower == -inf {
		d.lower = 0
	}
	if b.upper == inf {
		d.upper = 0
	}
	return d
}

func (b boxSupport) reach(y []float64, at int) float64 { return b.domain().reach(y, at) }

func (b boxSupport) Form(n int) trait.Form {
	switch {
	case b.lower == b.upper:
		return trait.Form{Kind: trait.Linear, Tilt: filled(n, b.lower)}
	case b.lower == -inf && b.upper < inf:
		return trait.Form{Kind: trait.NonNegative, Tilt: filled(n, b.upper)}
	case b.lower == -inf:
		return box{}.Form(n)
	}
	return trait.Form{}
}

func filled(n int, value float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = value
	}
	return v
}

func (b box) times(factor float64) box {
	return box{min(factor*b.lower, factor*b.upper), max(factor*b.lower, factor*b.upper)}
}

func (b box) scaled(_, inner float64) term { return b.times(1 / inner) }

func (b boxSupport) scaled(outer, inner float64) term { return boxSupport(box(b).times(outer * inner)) }

func (b box) expand(to *expand.Builder, x expand.Vector) { to.Within(x, b.lower, b.upper) }

func (b boxSupport) expand(to *expand.Builder, y expand.Vector) {
	if box(b).hasKink() && !to.Conic() {
		to.Fail()
		return
	}
	to.Support(y, filled(y.Len(), b.lower), filled(y.Len(), b.upper))
}

// hasKink reports whether the support function has two slopes. If not, it is a linear one on an interval.
func (b box) hasKink() bool { return b.lower < b.upper && b.upper-b.lower < inf }
