package iterate

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
)

// A Conjugator turns steepest descents into conjugate directions (Hestenes and Stiefel, 1952). A
// method that computes its own gradients and step lengths, as least squares does, needs no more.
type Conjugator struct {
	Direction []float64
	// Size is that of the last descent, or zero to start afresh.
	Size float64
}

// Turn sets the next direction from a preconditioned descent, whose size is its inner product with
// the plain one. It returns the multiple of the last direction that it has kept.
func (c *Conjugator) Turn(descent []float64, size float64) (momentum float64) {
	if c.Size > 0 {
		momentum = size / c.Size
		vector.Axpby(c.Direction, 1, descent, momentum, c.Direction)
	} else {
		c.Direction = append(c.Direction[:0], descent...)
	}
	c.Size = size
	return momentum
}

// SemidefiniteSlack is the negative eigenvalue, relative to the largest, that passes for zero.
const SemidefiniteSlack = 1e-10

// A ConjugateGradient solves systems with a symmetric positive semidefinite M. It keeps only scratch
// from one solve to the next, so a resumed run repeats an unbroken one.
type ConjugateGradient struct {
	// Apply writes Mx into dst.
	Apply func(dst, x []float64)
	// Precondition, if set, writes an estimate of M⁻¹r into dst.
	Precondition func(dst, r []float64)
	// Sum, if set, adds up a number over the ranks that share the vectors.
	Sum func(float64) float64
	// LeastResidual asks for the iterate with the least residual, which matters if the system may
	// have no solution. Otherwise it is the last, which has the least ½⟨x, Mx⟩ − ⟨r, x⟩.
	LeastResidual bool

	search                   Conjugator
	residual, image, current []float64
}

// Solve writes M⁻¹r into dst, which may be r. It stops when the residual has fallen by the factor
// accuracy, after maxSteps products, or at a direction without curvature. It reports whether that
// curvature was clearly negative.
func (c *ConjugateGradient) Solve(dst, r []float64, accuracy float64, maxSteps int) (indefinite bool) {
	residual, image, x := vector.Resize(&c.residual, len(r)), vector.Resize(&c.image, len(r)), dst
	copy(residual, r)
	if clear(dst); c.LeastResidual {
		x = vector.Resize(&c.current, len(r))
		clear(x)
	}
	c.search.Size = 0
	var goal, least, steepest float64
	for step := 0; ; step++ {
		descent := residual
		if c.Precondition != nil {
			descent = image
			c.Precondition(descent, residual)
		}
		size := dot(c.Sum, descent, residual)
		if step == 0 {
			goal, least = accuracy*accuracy*size, size
		} else if c.LeastResidual && size < least {
			least = size
			copy(dst, x)
		}
		if !(size > goal) || step == maxSteps {
			return false
		}
		c.search.Turn(descent, size)
		direction := c.search.Direction
		c.Apply(image, direction)
		curvature := dot(c.Sum, direction, image)
		if c.LeastResidual { // M may be singular, so a curvature within rounding of zero is none.
			squared := dot(c.Sum, direction, direction)
			if steepest = max(steepest, math.Abs(curvature)/squared); !(curvature > 1e-15*steepest*squared) {
				return curvature < -SemidefiniteSlack*steepest*squared
			}
		} else if !(curvature > 0) {
			return curvature < 0
		}
		vector.Axpby(x, 1, x, size/curvature, direction)
		vector.Axpby(residual, 1, residual, -size/curvature, image)
	}
}

// dot returns ⟨x, y⟩, added up by sum if that is set.
func dot(sum func(float64) float64, x, y []float64) float64 {
	if sum == nil {
		return vector.Dot(x, y)
	}
	return sum(vector.Dot(x, y))
}
