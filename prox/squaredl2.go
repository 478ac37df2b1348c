package prox

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
)

// SquaredL2 returns f(x) = weight/2·‖x‖². Its conjugate is ‖y‖²/(2·weight).
func SquaredL2(weight float64) SmoothFunction {
	p := pairOf(Zero())
	if weight != 0 {
		p = elementwisePair(square(weight), square(1/weight), streaming, anyLength(checkNonNegative("the weight", weight)))
	}
	return smoothPair{p, func(dst, x []float64) { vector.Scale(dst, weight, x) }, constant(weight)}
}

type square float64

func (w square) value(x []float64, _ int) float64 { return float64(w) / 2 * simd.SumSquares(x) }

func (w square) prox(dst, v []float64, step float64, _ int) {
	simd.Scale(dst, 1/(1+step*float64(w)), v)
}

func (w square) Form(n int) trait.Form {
	return trait.Form{
		Kind: trait.Quadratic, Tilt: make([]float64, n), Weight: float64(w),
		Hessian: func(dst, x []float64) { vector.Scale(dst, float64(w), x) },
	}
}

func (w square) scaled(outer, inner float64) term { return w * square(outer*inner) * square(inner) }

func (w square) expand(to *expand.Builder, x expand.Vector) { to.Squares(x, float64(w)) }
