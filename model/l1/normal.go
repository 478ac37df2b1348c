package l1

import "github.com/spida-solver/spida/internal/iterate"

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
	*workspace
	iterative bool
	columns   []int32 // this rank's
	image     []float64
}

// fitWork estimates the work of polishing on that many columns, in each of the two ways.
func (s *workspace) fitWork(columns float64) (direct, iterative float64) {
	return s.kernel.ProductWork(columns, s.set.ColumnWork()) + expectedSolves*s.kernel.FactorWork(columns),
		expectedSolves * expectedSteps * 2 * columns * s.set.ColumnWork()
}

func newNormalEquations(s *workspace) normalEquations {
	direct, iterative := s.fitWork(s.support)
	s.kernel.Forget()
	return normalEquations{workspace: s, iterative: iterative < direct || !s.kernel.Fits(2*s.support), image: make([]float64, s.Rows)}
}

// use makes C the columns where marks is not zero, or reports that they are too many.
func (e *normalEquations) use(marks []float64) bool {
	if e.support = e.Sum(e.Nonzeros(marks)); e.support > float64(e.Rows) {
		return false
	}
	if e.iterative = e.iterative || !e.kernel.Fits(e.support); e.iterative {
		e.columns = e.set.Support(nil, marks)
		return true
	}
	factored := e.kernel.FactorGram(marks, e.support)
	e.columns = e.kernel.Own
	return factored
}

// dots returns this rank's part of Cᵀv.
func (e *normalEquations) dots(v []float64) []float64 {
	dots := make([]float64, len(e.columns))
	e.set.Dots(dots, e.columns, v)
	return dots
}

// combine returns C·weights, in storage that the next call reuses.
func (e *normalEquations) combine(weights []float64) []float64 {
	e.set.Combine(e.image, e.columns, weights)
	e.Group.Sum(e.image)
	return e.image
}

// solve replaces v by (CᵀC)⁻¹v, as nearly as it can. Its callers check what they get.
func (e *normalEquations) solve(v []float64) {
	if !e.iterative {
		e.kernel.SolveGram(v)
		return
	}
	cg := iterate.ConjugateGradient{
		Sum: e.Sum,
		Apply: func(dst, x []float64) {
			e.set.Dots(dst, e.columns, e.combine(x))
			e.set.Charge(2 * e.support)
		},
		Precondition: func(dst, r []float64) {
			for n, i := range e.columns {
				dst[n] = r[n] * e.set.Scale[i] * e.set.Scale[i]
			}
		},
	}
	cg.Solve(v, v, normalTol, maxNormalSteps)
}
