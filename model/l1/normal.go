package l1

import (
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// expectedSolves and expectedSteps are what polishing is taken to need: systems, and conjugate
	// gradient steps for each.
	expectedSolves = 6
	expectedSteps  = 50
	maxNormalSteps = 4 * expectedSteps
	normalTol      = 1e-12
)

// normalEquations solves with CᵀC, where C is some columns of the working set: by the kernel's
// factor, or where that would cost more, by conjugate gradients.
type normalEquations struct {
	*solver
	iterative bool
	columns   []int32 // this rank's
	image     []float64
}

// fitWork estimates the work of polishing on that many columns, in each of the two ways.
func (s *solver) fitWork(columns float64) (direct, iterative float64) {
	return s.kernelWork(columns, s.set.columnWork()) + expectedSolves*s.factorWork(columns),
		expectedSolves * expectedSteps * 2 * columns * s.set.columnWork()
}

func newNormalEquations(s *solver) normalEquations {
	direct, iterative := s.fitWork(s.support)
	return normalEquations{solver: s, iterative: iterative < direct || !s.kernelFits(2*s.support), image: make([]float64, s.rows)}
}

// use makes C the columns where marks is not zero, or reports that they are too many.
func (e *normalEquations) use(marks []float64) bool {
	if e.support = e.sum(e.nonzeros(marks)); e.support > float64(e.rows) {
		return false
	}
	if e.iterative = e.iterative || !e.kernelFits(e.support); e.iterative {
		e.columns = e.set.support(nil, marks)
		return true
	}
	e.updateProduct(marks, false)
	e.columns = e.kernel.own
	return e.factorProduct(0, false)
}

// dots returns this rank's part of Cᵀv.
func (e *normalEquations) dots(v []float64) []float64 {
	dots := make([]float64, len(e.columns))
	e.set.dots(dots, e.columns, v)
	return dots
}

// combine returns C·weights, in storage that the next call reuses.
func (e *normalEquations) combine(weights []float64) []float64 {
	e.set.combine(e.image, e.columns, weights)
	e.group.Sum(e.image)
	return e.image
}

// solve replaces v by (CᵀC)⁻¹v, as nearly as it can. Its callers check what they get.
func (e *normalEquations) solve(v []float64) {
	if !e.iterative {
		e.solveGram(v)
		return
	}
	residual, direction, scratch := slices.Clone(v), make([]float64, len(v)), make([]float64, len(v))
	clear(v)
	var firstSize, lastSize float64
	for step := range maxNormalSteps {
		for n, i := range e.columns {
			scratch[n] = residual[n] * e.set.scale[i] * e.set.scale[i]
		}
		size := e.sum(simd.Dot(scratch, residual))
		if step == 0 {
			firstSize, lastSize = size, size
		}
		simd.Axpby(direction, 1, scratch, size/lastSize, direction)
		length := size / simd.SumSquares(e.combine(direction))
		if size <= normalTol*normalTol*firstSize || !finite(length) {
			return
		}
		e.set.dots(scratch, e.columns, e.image)
		e.sweeps(2 * e.support)
		simd.Axpy(v, length, direction)
		simd.Axpy(residual, -length, scratch)
		lastSize = size
	}
}
