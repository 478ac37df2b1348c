package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const lineSearchLimit = 60

// primalStep returns τ for a column of length 1.
func (n *implicit) primalStep() float64 { return n.stepSize / n.weight }

// recentre begins an implicit step at the current point.
func (n *implicit) recentre() {
	n.centreX, n.centreY = append(n.centreX[:0], n.x...), append(n.centreY[:0], n.y...)
	n.v, n.excess = vector.Resized(n.v, len(n.x)), vector.Resized(n.excess, len(n.x))
	clear(n.moved)
	n.set.Adjoint(n.slopes, n.y)
	n.set.Charge(n.set.Size + n.support)
	for i := 0; i < len(n.x); i += n.Width {
		tau := n.primalStep() * n.set.Scale[i] * n.set.Scale[i]
		re, im := n.At(n.x, i)
		slopeRe, slopeIm := n.At(n.slopes, i)
		n.SetAt(n.v, i, re-tau*slopeRe, im-tau*slopeIm)
		n.excess[i] = n.Magnitude(n.v, i) - tau
	}
	n.evaluate()
}

func (n *implicit) returnToCentre() {
	copy(n.x, n.centreX)
	copy(n.y, n.centreY)
	n.residual(n.r, n.x)
}

// evaluate sets x, its residual and the gradient of φ from v and y.
func (n *implicit) evaluate() {
	for i := 0; i < len(n.x); i += n.Width {
		var re, im float64
		if n.excess[i] > 0 {
			re, im = n.At(n.v, i)
			keep := n.excess[i] / n.Modulus(re, im)
			re, im = keep*re, keep*im
		}
		n.SetAt(n.x, i, re, im)
	}
	n.support = n.Sum(n.Nonzeros(n.x))
	n.residual(n.r, n.x)
	simd.Axpby(n.gradient, n.lambda+n.ballCurvature(), n.y, -1, n.r)
	simd.Axpy(n.gradient, 1/(n.stepSize*n.weight), n.moved)
}

// ballCurvature returns the curvature of σ‖y‖ across y.
func (n *implicit) ballCurvature() float64 {
	if length := norm(n.y); length > 0 {
		return n.sigma / length
	}
	return 0
}

// newtonDirection solves for the Newton direction, and reports whether it could.
func (n *implicit) newtonDirection() bool {
	tau, ball := n.primalStep(), n.ballCurvature()
	n.change = vector.Resized(n.change, len(n.x))
	if !n.kernel.Factor(n.x, n.v, n.support, (n.lambda+ball+1/(n.stepSize*n.weight))/tau) {
		return false
	}
	simd.Scale(n.direction, -1/tau, n.gradient)
	n.kernel.Solve(n.direction)
	if ball > 0 { // σ‖y‖ is flat along y: a correction of rank one, by Sherman and Morrison's formula.
		simd.Scale(n.radial, ball/(tau*simd.SumSquares(n.y)), n.y)
		n.kernel.Solve(n.radial)
		simd.Axpy(n.direction, simd.Dot(n.y, n.direction)/max(1e-14, 1-simd.Dot(n.y, n.radial)), n.radial)
	}
	return true
}

// move goes the given length along the Newton direction.
func (n *implicit) move(length float64) {
	for i := 0; i < len(n.x); i += n.Width {
		re, im := n.At(n.v, i)
		moveRe, moveIm := n.At(n.change, i)
		n.excess[i] += n.Growth(re, im, length*moveRe, length*moveIm)
	}
	simd.Axpy(n.v, length, n.change)
	simd.Axpy(n.moved, length, n.direction)
	simd.Axpby(n.y, 1, n.centreY, 1, n.moved)
	n.evaluate()
}

// lineSearch returns the length in (0, 1] that nearly minimises φ along the Newton direction d.
// It finds the zero of the slope, which is increasing and piecewise smooth, by Newton's method
// within a shrinking bracket. A trial costs no product with A.
func (n *implicit) lineSearch() float64 {
	first := simd.Dot(n.gradient, n.direction)
	dd, yd, yy := simd.SumSquares(n.direction), simd.Dot(n.y, n.direction), simd.SumSquares(n.y)
	quadratic := (n.lambda + 1/(n.stepSize*n.weight)) * dd
	lo, hi, length := 0.0, 1.0, 1.0
	for range lineSearchLimit {
		slope, curvature := n.Sum2(n.primalSlope(length))
		slope, curvature = slope+first+length*quadratic, curvature+quadratic
		if along, size := yd+length*dd, math.Sqrt(yy+length*(2*yd+length*dd)); n.sigma > 0 && yy > 0 && size > 0 {
			slope += n.sigma * (along/size - yd/math.Sqrt(yy))
			curvature += n.sigma * (dd - along*along/(size*size)) / size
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
func (n *implicit) primalSlope(length float64) (slope, curvature float64) {
	for i := 0; i < len(n.x); i += n.Width {
		re, im := n.At(n.v, i)
		moveRe, moveIm := n.At(n.change, i)
		excess := n.excess[i] + n.Growth(re, im, length*moveRe, length*moveIm)
		if excess <= 0 && n.excess[i] <= 0 {
			continue
		}
		oldRe, oldIm := n.At(n.x, i)
		weight := 1 / (n.set.Scale[i] * n.set.Scale[i])
		slope -= weight * (moveRe*oldRe + moveIm*oldIm)
		if excess > 0 {
			re, im = re+length*moveRe, im+length*moveIm
			size := n.Modulus(re, im)
			along, across := (moveRe*re+moveIm*im)/size, (moveIm*re-moveRe*im)/size
			slope += weight * along * excess
			curvature += weight * (along*along + across*across*excess/size)
		}
	}
	return slope / n.primalStep(), curvature / n.primalStep()
}
