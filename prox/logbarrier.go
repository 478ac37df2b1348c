package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/expand"
)

// LogBarrier returns f(x) = −Σ log xᵢ on x > 0. Its conjugate is −Σ (1 + log(−yᵢ)) on y < 0.
func LogBarrier() Function { return elementwisePair(barrier{1, 0}, barrier{-1, 1}, algebraic, nil) }

// barrier is −Σ (offset + log(sign·xᵢ)).
type barrier struct{ sign, offset float64 }

func (b barrier) value(x []float64, _ int) float64 {
	var sum float64
	for _, v := range x {
		if b.sign*v <= 0 {
			return inf
		}
		sum -= b.offset + math.Log(b.sign*v)
	}
	return sum
}

func (b barrier) prox(dst, v []float64, step float64, _ int) {
	for i, x := range v {
		dst[i] = b.sign * positiveRoot(b.sign*x, step)
	}
}

// positiveRoot solves z² − p·z = q for q ≥ 0, without cancellation.
func positiveRoot(p, q float64) float64 {
	root := math.Sqrt(p*p + 4*q)
	if p >= 0 {
		return (p + root) / 2
	}
	return 2 * q / (root - p)
}

func (b barrier) expandCones(to *expand.Builder, x expand.Vector) {
	to.Cost(logarithm(to, x.Times(b.sign)).Raised(b.offset).Neg())
}
