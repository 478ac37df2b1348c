package cholesky

import "github.com/spida-solver/spida/internal/machine/simd"

// SolveRefined sets x to the solution of the unshifted system. It takes up to maxSteps steps of
// iterative refinement, until the residual is at most tol or stops falling, and returns that residual,
// ‖rhs − Mx‖∞/‖rhs‖∞. The old x is not read, and must not overlap rhs.
func (f *SymmetricFactor) SolveRefined(x, rhs []float64, tol float64, maxSteps int) (residual float64) {
	copy(x, rhs)
	size := simd.AbsMax(rhs)
	if size == 0 {
		return 0
	}
	f.Solve(x)
	residual = f.measure(x, rhs) / size
	for step := 0; step < maxSteps && residual > tol; step++ {
		f.Solve(f.residual)
		simd.Axpby(f.next, 1, x, 1, f.residual)
		before, after := residual, f.measure(f.next, rhs)/size
		if after < before {
			copy(x, f.next)
			residual = after
		}
		if !(after < before/2) {
			break
		}
	}
	return residual
}

func (f *SymmetricFactor) measure(x, rhs []float64) float64 {
	f.matrix.residual(f.residual, rhs, x)
	return simd.AbsMax(f.residual)
}
