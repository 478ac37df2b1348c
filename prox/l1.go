package prox

import "github.com/spida-solver/spida/internal/algebra/vector"

// L1 returns f(x) = weight·Σ|xᵢ|. Its conjugate is the box |yᵢ| ≤ weight.
func L1(weight float64) Function {
	b := box{-weight, weight}
	return elementwisePair(boxSupport(b), b, streaming, anyLength(checkNonNegative("the weight", weight)))
}

// WeightedL1 returns f(x) = Σ weightsᵢ·|xᵢ|. Its conjugate is the box |yᵢ| ≤ weightsᵢ.
func WeightedL1(weights []float64) Function {
	b := bounds{make([]float64, len(weights)), weights}
	vector.Scale(b.lower, -1, weights)
	return elementwisePair(boundsSupport(b), b, algebraic, func(n int) error {
		return checkNonNegativeVector("the weight vector", weights, n)
	})
}
