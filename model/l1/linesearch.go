package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

const lineSearchLimit = 60

// lineSearch returns the length in (0, 1] that nearly minimises φ along the Newton direction d.
// It finds the zero of the slope, which is increasing and piecewise smooth, by Newton's method
// within a shrinking bracket. A trial costs no product with A.
func (s *solver) lineSearch() float64 {
	n := &s.implicit
	first := simd.Dot(n.gradient, n.direction)
	dd, yd, yy := simd.SumSquares(n.direction), simd.Dot(s.y, n.direction), simd.SumSquares(s.y)
	quadratic := (s.lambda + 1/(n.stepSize*s.explicit.weight)) * dd
	lo, hi, length := 0.0, 1.0, 1.0
	for range lineSearchLimit {
		slope, curvature := s.sum2(s.primalSlope(length))
		slope, curvature = slope+first+length*quadratic, curvature+quadratic
		if along, size := yd+length*dd, math.Sqrt(yy+length*(2*yd+length*dd)); s.sigma > 0 && yy > 0 && size > 0 {
			slope += s.sigma * (along/size - yd/math.Sqrt(yy))
			curvature += s.sigma * (dd - along*along/(size*size)) / size
		}
		switch {
		case !(first < 0) || math.Abs(slope) <= -0.01*first || (slope < 0 && length == 1):
			return length
		case slope < 0:
			lo = length
		default:
			hi = length
		}
		if length -= slope / curvature; !(lo < length && length < hi) {
			length = (lo + hi) / 2
		}
	}
	return hi
}

// primalSlope returns this rank's part of what Σ |xⱼ|²/2τⱼ adds to the slope of φ between the
// current point and the given length, and of its curvature there.
func (s *solver) primalSlope(length float64) (slope, curvature float64) {
	n := &s.implicit
	for i := 0; i < len(s.x); i += s.width {
		re, im := s.entry(n.v, i)
		moveRe, moveIm := s.entry(n.change, i)
		excess := n.excess[i] + s.growth(re, im, length*moveRe, length*moveIm)
		if excess <= 0 && n.excess[i] <= 0 {
			continue
		}
		oldRe, oldIm := s.entry(s.x, i)
		weight := 1 / (s.set.scale[i] * s.set.scale[i])
		slope -= weight * (moveRe*oldRe + moveIm*oldIm)
		if excess > 0 {
			re, im = re+length*moveRe, im+length*moveIm
			size := s.modulus(re, im)
			along, across := (moveRe*re+moveIm*im)/size, (moveIm*re-moveRe*im)/size
			slope += weight * along * excess
			curvature += weight * (along*along + across*across*excess/size)
		}
	}
	return slope / s.primalStep(), curvature / s.primalStep()
}
