package prox

import (
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Hinge returns f(x) = Σ max(1 − xᵢ, 0), the loss of a support vector machine on the margins x.
// Its conjugate is Σyᵢ on the box −1 ≤ yᵢ ≤ 0.
func Hinge() Function { return elementwisePair(hinge{}, hingeConjugate{}, algebraic, nil) }

// PositivePart returns f(x) = Σ max(xᵢ, 0). Its conjugate is the box 0 ≤ yᵢ ≤ 1.
func PositivePart() Function { return Conjugate(Box(0, 1)) }

// lossSlopes holds the slopes of the hinge and the logistic loss.
var lossSlopes = box{-1, 0}

type hinge struct{}

func (hinge) value(x []float64, _ int) float64 {
	var sum float64
	for _, v := range x {
		sum += max(1-v, 0)
	}
	return sum
}

func (hinge) prox(dst, v []float64, step float64, _ int) {
	for i, x := range v {
		dst[i] = max(x, min(x+step, 1))
	}
}

type hingeConjugate struct{}

func (hingeConjugate) value(y []float64, at int) float64 {
	return lossSlopes.value(y, at) + simd.Sum(y)
}
func (hingeConjugate) reach(y []float64, at int) float64 { return lossSlopes.reach(y, at) }

func (hingeConjugate) prox(dst, v []float64, step float64, _ int) {
	simd.OffsetClip(dst, v, -step, lossSlopes.lower, lossSlopes.upper)
}

func (hinge) expandCones(to *expand.Builder, x expand.Vector) {
	boxSupport(lossSlopes).expand(to, x.Raised(-1))
}

func (hingeConjugate) expand(to *expand.Builder, y expand.Vector) {
	lossSlopes.expand(to, y)
	to.Cost(y)
}
