package linop

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/probe"
)

const (
	// normTolerance is the relative error in ‖A‖² at which the Lanczos method stops.
	normTolerance = 2e-4
	// minLanczos keeps an early plateau from passing for convergence.
	minLanczos = 20
	maxLanczos = 300
)

// Norm returns the spectral norm ‖A‖₂ of an operator that [Check] accepts: its own bound if it is
// [Bounded], and otherwise an estimate by the Lanczos method from a fixed random start. The
// estimate is typically within 1e-4 of the norm, but is not a proven bound.
func Norm(a Operator) float64 {
	if bound := normBound(a); !math.IsNaN(bound) {
		return bound
	}
	return lanczos(a)
}

func normBound(a Operator) float64 {
	if b, ok := a.(Bounded); ok {
		return b.NormBound()
	}
	return math.NaN()
}

// lanczos runs on AᵀA/unit², where unit is of the size of ‖A‖ so that nothing overflows.
func lanczos(a Operator) float64 {
	rows, cols := a.Dims()
	v, previous, next, av := probe.Vector(cols, 13, 1), make([]float64, cols), make([]float64, cols), make([]float64, rows)
	vector.Scale(v, 1/vector.Norm(v), v)
	var diagonal, below []float64
	var unit, ritz, beta float64
	for k := 1; ; k++ {
		a.Apply(av, v)
		if k == 1 {
			if unit = vector.Norm(av); !(unit > 0) {
				return unit
			}
		}
		vector.Scale(av, 1/unit, av)
		a.ApplyAdjoint(next, av)
		alpha := vector.Dot(av, av)
		vector.Axpby(next, 1/unit, next, -alpha, v)
		vector.Axpby(next, 1, next, -beta, previous)
		diagonal, below = append(diagonal, alpha), append(below, beta)
		last := ritz
		ritz, beta = largestEigenvalue(diagonal, below), vector.Norm(next)
		if !(beta > 1e-10*ritz) {
			return unit * math.Sqrt(ritz)
		}
		// The error falls at least as fast as 1/k², so k times the last gain exceeds what is left.
		if left := float64(k) * max(ritz-last, 0); k == maxLanczos || k >= minLanczos && left <= normTolerance*ritz {
			return unit * math.Sqrt(ritz+left)
		}
		vector.Scale(previous, 1/beta, next)
		v, previous = previous, v
	}
}

// largestEigenvalue bisects on the signs of the pivots of a semidefinite tridiagonal matrix, whose
// row i holds below[i] and diagonal[i].
func largestEigenvalue(diagonal, below []float64) float64 {
	lo := vector.AbsMax(diagonal)
	hi := lo + 2*vector.AbsMax(below)
	for range 56 {
		mid, pivot := (lo+hi)/2, 1.0
		for i := 0; i < len(diagonal) && pivot > 0; i++ {
			pivot = mid - diagonal[i] - below[i]*below[i]/pivot
		}
		if pivot > 0 {
			hi = mid
		} else {
			lo = mid
		}
	}
	return hi
}
