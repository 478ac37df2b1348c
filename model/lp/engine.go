package lp

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// An engine runs an iteration in epochs. Each begins at the last step's result, with steps fitted
// to how the iterates moved. matrixfree.go and balanced.go hold the two recipes' rules.
type engine struct {
	*iteration
	epochs
	units   scaling
	stated  *form // the iteration's form, before its bounds followed the origin
	rowSums []certify.Sum
	scratch [2]float64

	stepsPerFactor int
	miss           float64 // the largest residual of a row or a column, at the end of a balanced epoch
}

// epochs is the part of an engine that a checkpoint holds.
type epochs struct {
	saved      vectors
	steps, age int // since the start, and since the anchor
	// dual is ỹ at the last check, and the drifts are the moves from the anchor up to there.
	dual, dualDrift, primalDrift []float64

	// The matrix-free recipe's: the distance ‖T(z) − z‖ at the anchor and at the last check.
	epoch      iterate.Epoch
	reflection float64
	weight     float64 // by how much the steps have shifted from the primal to the dual

	// The balanced recipe's: how many times it has stalled, its epochs since the error halved, and the shift of its present factor.
	stalls, idle int
	factorDue    bool
	shift        float64
}

// build sets up the iteration for f. With a plan it is the balanced one, and f has only equations.
func (e *engine) build(f *form, units scaling, plan *cholesky.Plan) {
	var kernel *cholesky.Factor
	if plan != nil {
		kernel, e.stepsPerFactor = plan.NewFactor(), stepsPerFactor(f, plan)
	}
	e.iteration, e.units = newIteration(f.withOwnBounds(), &e.saved, kernel), units
	e.stated, e.rowSums = f, make([]certify.Sum, len(f.rows.lower))
}

// start begins afresh at (x, y), and may overwrite x. Slacks that x lacks follow from their rows.
func (e *engine) start(x, y []float64, weight float64) {
	f := e.form
	e.stated.column.copyTo(f.column)
	e.stated.rows.copyTo(f.rows)
	m, n := f.shape()
	rows, columns := func() []float64 { return dense.Alloc(m) }, func() []float64 { return dense.Alloc(n) }
	given := len(x)
	for j := range x {
		x[j] = f.column.clip(j, x[j])
	}
	if x = append(x, make([]float64, n-given)...); given < n {
		e.byRows.MulVec(e.fresh, x)
		for j := given; j < n; j++ {
			x[j] = f.column.clip(j, e.fresh[f.columns.Index[f.columns.Start[j]]])
		}
	}
	e.epochs = epochs{
		reflection: 1, weight: weight, stalls: e.stalls, dual: slices.Clone(y), dualDrift: rows(), primalDrift: columns(),
		saved: vectors{
			x: allocCopy(x), x0: columns(), next: allocCopy(x), tau: columns(), cost: allocCopy(f.cost),
			y: allocCopy(y), y0: rows(), activity: rows(), activity0: rows(), trial: rows(), sigma: rows(),
			dualOrigin: rows(), primalOrigin: columns(),
		},
	}
	if e.kernel != nil {
		e.startBalanced()
	} else {
		e.startMatrixFree()
	}
	e.activate(x)
	e.anchor()
}

func allocCopy(v []float64) []float64 { return append(dense.Alloc(len(v))[:0], v...) }

// scalePrimalSteps sets τ from the scaling and the weight.
func (e *engine) scalePrimalSteps() {
	for j, unit := range e.units.Columns {
		e.tau[j] = square(unit) / e.weight
	}
}

// run takes one step, and reports whether it was a check, at which the point is worth measuring.
func (e *engine) run() (checked bool) {
	blend := iterate.Halpern(e.age, e.reflection)
	e.steps, e.age = e.steps+1, e.age+1
	if e.kernel != nil {
		return e.runBalanced(blend)
	}
	return e.runMatrixFree(blend)
}

// record notes the dual point and the drifts, after evaluate.
func (e *engine) record() {
	e.recordDual()
	simd.Axpby(e.dualDrift, 1, e.trial, -1, e.y0)
	simd.Axpby(e.primalDrift, 1, e.next, -1, e.x0)
}

func (e *engine) recordDual() { simd.Axpby(e.dual, 1, e.trial, 1, e.dualOrigin) }

// point sets x to x⁺ without its slacks, and y to the recorded multipliers. That of a row whose slack
// is clear of its bounds is zero, so that no loose bound gets a price.
func (e *engine) point(x, y []float64) {
	for j := range x {
		x[j] = e.position(j)
	}
	copy(y, e.dual)
	f := e.form
	for j := len(x); j < len(e.next); j++ {
		if i := f.columns.Index[f.columns.Start[j]]; e.next[j] != f.column.toward(j, y[i]) {
			y[i] = 0
		}
	}
}

// weightedDistance returns Σ (a − b)²/steps.
func weightedDistance(a, b, steps []float64) (sum float64) {
	for k, step := range steps {
		sum += square(a[k]-b[k]) / step
	}
	return sum
}
