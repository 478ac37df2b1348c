package prox

import (
	"errors"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
)

// Simplex returns the set x ≥ 0, Σxᵢ = radius. Its conjugate is radius·max yᵢ.
func Simplex(radius float64) Function {
	s := &simplex{radius: radius}
	return &pair{primal: s, dual: (*largest)(s), check: func(n int) error {
		if n == 0 {
			return errors.New("a simplex needs at least one coordinate")
		}
		return checkPositive("the radius", radius)
	}}
}

type simplex struct {
	radius float64
	work   workspace
}

func (s *simplex) Value(x []float64) float64 {
	sum, slack := simd.Sum(x), sumSlack(len(x))*s.radius
	return indicator(math.Abs(sum-s.radius) <= slack && simd.AbsSum(x)-sum <= slack)
}

func (s *simplex) Prox(dst, v []float64, _ float64) {
	scratch := s.work.Get()
	top, depth := waterLevel(vector.Resize(scratch, len(v)), v, s.radius)
	s.work.Put(scratch)
	for i, x := range v {
		dst[i] = max(x-top+depth, 0)
	}
}

func (s *simplex) Form(n int) trait.Form {
	return trait.Form{Kind: trait.Simplex, Tilt: make([]float64, n), Radius: s.radius}
}

// largest is the conjugate of a simplex.
type largest simplex

func (l *largest) Value(y []float64) float64 { return l.radius * maxOf(y) }

func (l *largest) Prox(dst, v []float64, step float64) {
	scratch := l.work.Get()
	top, depth := waterLevel(vector.Resize(scratch, len(v)), v, step*l.radius)
	l.work.Put(scratch)
	simd.Clip(dst, v, -inf, top-depth)
}

// sumSlack is the relative error that a set forgives in a sum of n terms.
func sumSlack(n int) float64 { return rounding + float64(n)*0x1p-50 }

func maxOf(v []float64) float64 {
	top := -inf
	for _, x := range v {
		if x > top || math.IsNaN(x) {
			top = x
		}
	}
	return top
}

// waterLevel returns the largest entry of v, and the depth below it at which the entries that
// stick out add up to volume: Σ max(vᵢ − top + depth, 0) = volume. Measuring from the top keeps
// the depth accurate when the volume is far smaller than v. scratch, as long as v, may be v itself.
//
// This is Michelot's method: the level rises to that of the entries still above it, until none drops out.
func waterLevel(scratch, v []float64, volume float64) (top, depth float64) {
	top = maxOf(v)
	above := keepAbove(scratch, v, top, -volume)
	for {
		depth = (volume - simd.Sum(above)) / float64(len(above))
		before := len(above)
		if above = keepAbove(above, above, 0, -depth); len(above) == before {
			return top, depth
		}
	}
}

// keepAbove packs into dst the numbers vᵢ − offset that reach level.
func keepAbove(dst, v []float64, offset, level float64) []float64 {
	count := 0
	for _, x := range v {
		dst[count] = x - offset
		if x-offset >= level {
			count++
		}
	}
	return dst[:count]
}

func (s *simplex) expand(to *expand.Builder, x expand.Vector) {
	to.NonNegative(x)
	to.Within(x.Sum(), s.radius, s.radius)
}

func (l *largest) expand(to *expand.Builder, y expand.Vector) { atMost(to, y, to.Level(l.radius)) }

// atMost adds the set in which no entry of x exceeds the single entry of t.
func atMost(to *expand.Builder, x, t expand.Vector) { to.NonNegative(t.Repeat(x.Len()).Minus(x)) }
