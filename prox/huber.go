package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Huber returns f(x) = Σ h(xᵢ), where h(x) is x²/2 for |x| ≤ delta and delta·(|x| − delta/2) beyond.
// Its conjugate is ‖y‖²/2 on the box |yᵢ| ≤ delta.
func Huber(delta float64) SmoothFunction {
	p := elementwisePair(huber(delta), boxedSquare{box{-delta, delta}}, algebraic, anyLength(checkPositive("delta", delta)))
	return smoothPair{p, func(dst, x []float64) { simd.Clip(dst, x, -delta, delta) }, constant(1)}
}

type huber float64

func (delta huber) value(x []float64, _ int) float64 {
	var sum float64
	for _, v := range x {
		slope := min(math.Abs(v), float64(delta))
		sum += slope * (math.Abs(v) - slope/2)
	}
	return sum
}

func (delta huber) prox(dst, v []float64, step float64, _ int) {
	kept, pull := 1/(1+step), step*float64(delta)
	for i, x := range v {
		dst[i] = math.Copysign(max(kept*math.Abs(x), math.Abs(x)-pull), x)
	}
}

type boxedSquare struct{ domain box }

func (b boxedSquare) value(y []float64, at int) float64 {
	return b.domain.value(y, at) + simd.SumSquares(y)/2
}

func (b boxedSquare) prox(dst, v []float64, step float64, at int) {
	simd.Scale(dst, 1/(1+step), v)
	b.domain.prox(dst, dst, step, at)
}

func (b boxedSquare) reach(y []float64, at int) float64 { return b.domain.reach(y, at) }

// expandCones splits x into a part that is squared, and outliers.
func (delta huber) expandCones(to *expand.Builder, x expand.Vector) {
	inlier := to.New(x.Len())
	to.Squares(inlier, 1)
	boxSupport{-float64(delta), float64(delta)}.expand(to, x.Minus(inlier))
}

func (b boxedSquare) expandCones(to *expand.Builder, y expand.Vector) {
	b.domain.expand(to, y)
	to.Squares(y, 1)
}
