package prox

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/expand"
)

// L21 returns f(x) = weight·Σⱼ‖(x₁ⱼ, x₂ⱼ, …)‖₂, the sum of the column norms of a matrix with the
// given number of rows. With one row for each axis of a linop.Gradient, it is the isotropic total
// variation. Its conjugate is the [L2InfBall] of that radius.
func L21(weight float64, rows int) Function { return l21Pair("the weight", weight, rows) }

// L2InfBall returns the set of matrices with the given number of rows whose columns each have a
// norm of at most radius. Its conjugate is [L21].
func L2InfBall(radius float64, rows int) Function {
	return l21Pair("the radius", radius, rows).swapped()
}

// ComplexL1 returns f(x) = weight·Σ|xᵢ| on complex numbers. Its conjugate is the set |yᵢ| ≤ weight.
func ComplexL1(weight float64) Function {
	pairs := grouping{size: 2, adjacent: true}
	return &pair{primal: groupNorm{pairs, weight}, dual: groupBall{pairs, weight}, check: func(n int) error {
		if n%2 != 0 {
			return fmt.Errorf("a vector of odd length %d does not hold (real, imaginary) pairs", n)
		}
		return checkNonNegative("the weight", weight)
	}}
}

// GroupL2 returns f(x) = weight·Σ‖xᵢ‖₂, the group lasso penalty, where x is groups xᵢ of the given
// sizes end to end. Its conjugate is the set ‖yᵢ‖₂ ≤ weight.
func GroupL2(weight float64, sizes []int) Function {
	blocks, norm := make([]Block, len(sizes)), L2(weight)
	for i, size := range sizes {
		blocks[i] = Block{norm, size}
	}
	return Separable(blocks...)
}

func l21Pair(what string, weight float64, rows int) *pair {
	columns := grouping{size: rows}
	return &pair{primal: groupNorm{columns, weight}, dual: groupBall{columns, weight}, check: func(n int) error {
		if rows < 1 || n%rows != 0 {
			return fmt.Errorf("a vector of length %d is not a matrix with %d rows", n, rows)
		}
		return checkNonNegative(what, weight)
	}}
}

type groupNorm struct {
	grouping
	weight float64
}

func (f groupNorm) Value(x []float64) float64 { return f.weight * f.normSum(x) }

func (f groupNorm) Prox(dst, v []float64, step float64) { f.split(dst, v, step*f.weight, outside) }

func (f groupNorm) rescaled(outer, inner float64) Function {
	return groupNorm{f.grouping, f.weight * outer * math.Abs(inner)}
}

type groupBall struct {
	grouping
	radius float64
}

func (b groupBall) Value(x []float64) float64        { return inBall(b.normMax(x), b.radius) }
func (b groupBall) Reach(x []float64) float64        { return reachInBall(b.normMax(x), b.radius) }
func (b groupBall) Prox(dst, v []float64, _ float64) { b.split(dst, v, b.radius, inside) }

func (b groupBall) rescaled(_, inner float64) Function {
	return groupBall{b.grouping, b.radius / math.Abs(inner)}
}

func (f groupNorm) ProxEach(dst, v, steps []float64) { f.shrinkEach(dst, v, steps, f.weight) }
func (b groupBall) ProxEach(dst, v, _ []float64)     { b.Prox(dst, v, 1) }

func (f groupNorm) expandCones(to *expand.Builder, x expand.Vector) {
	if f.weight == 0 {
		return
	}
	t := to.New(x.Len() / f.size)
	to.Cost(t.Times(f.weight))
	f.bound(to, t, x)
}

func (b groupBall) expandCones(to *expand.Builder, x expand.Vector) {
	b.bound(to, expand.Filled(x.Len()/b.size, b.radius), x)
}
