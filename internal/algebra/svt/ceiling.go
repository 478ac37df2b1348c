package svt

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// directSize is the largest Gram matrix whose top eigenvalue is cheaper to compute than to guess
// and prove.
const directSize = 128

// A Ceiling bounds spectral norms from above, which iterations such as the power method cannot do.
// The zero value is ready to use.
type Ceiling struct {
	eigen         dense.Eigen
	product, ritz buffer
}

// Above returns a number that is at least 1 and at least ‖W‖₂, up to rounding, given WᵀW.
// The rows of hints are orthonormal. If they come near the top singular vector, the result is
// within the relative margin of the best one. scratch has the shape of WᵀW.
//
// A guess c is proved by a Cholesky factorisation of c²I − WᵀW, which exists only if c > ‖W‖₂.
func (c *Ceiling) Above(gram, hints, scratch dense.Matrix, margin float64) float64 {
	n := gram.Rows
	if n <= directSize {
		return math.Sqrt(max(1, c.eigen.Largest(gram)))
	}
	product, ritz := c.product.matrix(hints.Rows, n), c.ritz.matrix(hints.Rows, hints.Rows)
	dense.Gemm(dense.N, dense.N, 1, hints, gram, 0, product)
	dense.Gemm(dense.N, dense.T, 1, product, hints, 0, ritz)
	guess := math.Sqrt(max(1, c.eigen.Largest(ritz)))
	for range 2 {
		bound := guess * (1 + margin)
		for i := range n {
			row := scratch.Row(i)[:i+1]
			simd.Scale(row, -1, gram.Row(i))
			row[i] += bound * bound
		}
		if dense.Cholesky(scratch) {
			return bound
		}
		margin *= 8
	}
	return math.Sqrt(max(1, c.eigen.Largest(gram)))
}
