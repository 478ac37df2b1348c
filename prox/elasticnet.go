package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// ElasticNet returns f(x) = l1·Σ|xᵢ| + l2/2·‖x‖². Its conjugate is Σ max(|yᵢ| − l1, 0)²/(2·l2).
func ElasticNet(l1, l2 float64) Function {
	if l2 == 0 {
		return L1(l1)
	}
	return elementwisePair(elasticNet{l1, l2}, deadZone{l1, l2}, algebraic,
		anyLength(checkNonNegative("the l1 weight", l1), checkNonNegative("the l2 weight", l2)))
}

type elasticNet struct{ l1, l2 float64 }

func (e elasticNet) value(x []float64, _ int) float64 {
	return e.l1*simd.AbsSum(x) + e.l2/2*simd.SumSquares(x)
}

func (e elasticNet) prox(dst, v []float64, step float64, _ int) {
	simd.SoftThreshold(dst, v, step*e.l1)
	simd.Scale(dst, 1/(1+step*e.l2), dst)
}

// deadZone is the conjugate of an elastic net.
type deadZone elasticNet

func (d deadZone) value(y []float64, _ int) float64 {
	var sum float64
	for _, v := range y {
		excess := max(math.Abs(v)-d.l1, 0)
		sum += excess * excess
	}
	return sum / (2 * d.l2)
}

func (d deadZone) prox(dst, v []float64, step float64, _ int) {
	kept := d.l2 / (d.l2 + step)
	for i, y := range v {
		free := min(max(y, -d.l1), d.l1)
		dst[i] = free + kept*(y-free)
	}
}

func (e elasticNet) expandCones(to *expand.Builder, x expand.Vector) {
	to.Squares(x, e.l2)
	boxSupport{-e.l1, e.l1}.expand(to, x)
}

func (d deadZone) expandCones(to *expand.Builder, y expand.Vector) {
	free := to.New(y.Len())
	to.Within(free, -d.l1, d.l1)
	to.Squares(y.Minus(free), 1/d.l2)
}
