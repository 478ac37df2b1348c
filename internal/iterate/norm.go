package iterate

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

// A Map is a linear map A, between spaces whose norms may be weighted.
type Map struct {
	Rows, Cols          int
	Apply, ApplyAdjoint func(dst, x []float64)
	// DomainInverse, if set, applies M⁻¹, and x is measured by ⟨x, Mx⟩.
	// ImageWeight, if set, applies W, and Ax is measured by ⟨Ax, WAx⟩.
	DomainInverse, ImageWeight func(dst, r []float64)
	// Sum, if set, adds up a number over the ranks that share x, of which this is Rank.
	// Apply must then leave all of Ax on every rank.
	Sum  func(float64) float64
	Rank int
}

// Norm estimates the largest ‖Ax‖/‖x‖ by the Lanczos method, from a fixed random start. The estimate
// is typically within 1e-4 of the norm, but is not a proven bound. Steps that follow from it are
// part of a checkpoint's identity, so its bits must stay as they are.
func (a Map) Norm() float64 {
	// The method runs on AᵀWA/unit², where unit is of the size of ‖A‖ so that nothing overflows.
	// Its vectors are v, of length 1, and mv = Mv.
	mv, previous, next := probe.Vector(a.Cols, uint64(13+a.Rank), 1), make([]float64, a.Cols), make([]float64, a.Cols)
	av := make([]float64, a.Rows)
	domain, image := weighted{weight: a.DomainInverse, sum: a.Sum}, weighted{weight: a.ImageWeight}
	v := domain.divide(mv, mv, domain.norm(mv))
	var diagonal, below []float64
	var unit, ritz, beta float64
	for k := 1; ; k++ {
		a.Apply(av, v)
		if k == 1 {
			if unit = image.norm(av); !(unit > 0) {
				return unit
			}
		} else {
			image.weigh(av)
		}
		wav := image.divide(av, av, unit)
		a.ApplyAdjoint(next, wav)
		alpha := vector.Dot(av, wav)
		vector.Axpby(next, 1/unit, next, -alpha, mv)
		vector.Axpby(next, 1, next, -beta, previous)
		diagonal, below = append(diagonal, alpha), append(below, beta)
		last := ritz
		ritz, beta = largestEigenvalue(diagonal, below), domain.norm(next)
		if !(beta > 1e-10*ritz) {
			return unit * math.Sqrt(ritz)
		}
		// The error falls at least as fast as 1/k², so k times the last gain exceeds what is left.
		if left := float64(k) * max(ritz-last, 0); k == maxLanczos || k >= minLanczos && left <= normTolerance*ritz {
			return unit * math.Sqrt(ritz+left)
		}
		v = domain.divide(previous, next, beta)
		mv, previous = previous, mv
	}
}

// weighted measures vectors z by ⟨z, Wz⟩, and keeps the last Wz. A nil weight is the identity.
type weighted struct {
	weight  func(dst, z []float64)
	sum     func(float64) float64
	product []float64
}

func (w *weighted) weigh(z []float64) []float64 {
	if w.weight == nil {
		return z
	}
	w.weight(vector.Resize(&w.product, len(z)), z)
	return w.product
}

func (w *weighted) norm(z []float64) float64 {
	if w.weight == nil && w.sum == nil {
		return vector.Norm(z)
	}
	return math.Sqrt(max(0, dot(w.sum, z, w.weigh(z))))
}

// divide sets dst to z/by, for the z that was weighed last, and returns W·dst.
func (w *weighted) divide(dst, z []float64, by float64) []float64 {
	if vector.Scale(dst, 1/by, z); w.weight == nil {
		return dst
	}
	vector.Scale(w.product, 1/by, w.product)
	return w.product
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
