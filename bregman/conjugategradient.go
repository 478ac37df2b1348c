package bregman

import "github.com/spida-solver/spida/internal/machine/simd"

// A conjugateGradient solves systems with a symmetric positive semidefinite matrix, given by its products.
type conjugateGradient struct {
	residual, direction, image []float64
}

func newConjugateGradient(n int) *conjugateGradient {
	return &conjugateGradient{make([]float64, n), make([]float64, n), make([]float64, n)}
}

// solve writes M⁻¹r into dst, which may be r, with a residual of at most accuracy·‖r‖.
func (c *conjugateGradient) solve(dst, r []float64, apply func(dst, x []float64), accuracy float64) {
	copy(c.residual, r)
	copy(c.direction, r)
	clear(dst)
	squared := simd.SumSquares(c.residual)
	accuracy = max(accuracy, 16*rounding)
	target := accuracy * accuracy * squared
	for k := 0; squared > target && k < maxInnerSteps; k++ {
		apply(c.image, c.direction)
		curvature := simd.Dot(c.direction, c.image)
		if !(curvature > 0) {
			return
		}
		simd.Axpy(dst, squared/curvature, c.direction)
		simd.Axpy(c.residual, -squared/curvature, c.image)
		previous := squared
		squared = simd.SumSquares(c.residual)
		simd.Axpby(c.direction, 1, c.residual, squared/previous, c.direction)
	}
}
