package lp

import (
	"math"

	"github.com/spida-solver/spida"
)

// A solver is the spida.Stepper. It steps on the reduced form, and measures on the original one.
type solver struct {
	certifier *certifier
	reduction *reduction
	reduced   *form
	units     scaling
	core      core
	engine    engine
	method    spida.Method
	tol       float64

	progress
	ending
	// x and y are the point last measured, on the original form.
	x, y []float64
	// reducedX and reducedY are the same on the reduced form.
	reducedX, reducedY []float64
	measured           assessment
	scratch            []float64 // a value for each row
	rays               *rayFinder
}

// progress is the solver's own part of a checkpoint.
type progress struct {
	balanced   bool
	eliminated bool // the core is the result of an elimination
	checked    bool // the last step was a check
	// The steps so far, and those from which to measure, to look for rays and to choose again.
	steps, nextMeasure, nextRays, nextChoice int
	// rayError is the error when rays were last due. mark is the error to halve.
	rayError, mark float64

	keptX, keptY []float64
	keptError    float64
	// A primal ray leaves a feasible point to be found, or a dual ray.
	primalRay, dualRay       []float64
	hasPrimalRay, hasDualRay bool
}

func newSolver(f *form, p *Problem, settings spida.Settings) (*solver, error) {
	m, n := f.shape()
	s := &solver{
		certifier: newCertifier(f, p), method: settings.Method, tol: settings.Tol, ending: newEnding(),
		x: make([]float64, n), y: make([]float64, m), scratch: make([]float64, m),
	}
	s.keptX, s.keptY = make([]float64, n), make([]float64, m)
	s.rayError, s.mark, s.keptError = math.Inf(1), math.Inf(1), math.Inf(1)
	copy(s.keptX, settings.X0)
	for j, value := range s.keptX {
		s.keptX[j] = f.column.clip(j, value)
	}
	for i, dual := range settings.Y0 {
		s.keptY[i] = -p.sense() * dual
	}
	c := s.certifier
	c.rowScale, c.columnScale = newYardsticks(f)
	s.reduction, s.reduced = presolve(f, c.rowScale)
	s.units = equilibrate(s.reduced)
	s.reducedX, s.reducedY = make([]float64, len(s.units.Columns)), make([]float64, len(s.units.Rows))
	c.setTypicalSizes(s.reduction, s.reduced, s.units)
	if s.chooseCore(); s.reduction.dualRay != nil { // It is all but sure to hold, so a factor would be wasted.
		s.useMatrixFree()
	} else if err := s.chooseRecipe(); err != nil {
		return nil, err
	}
	s.startAt(s.keptX, s.keptY, 1)
	return s, nil
}

// startAt starts the engine at a point of the original form.
func (s *solver) startAt(x, y []float64, weight float64) {
	x, y = s.core.reduce(s.reduction.reduce(x, y))
	s.engine.start(x, y, weight)
}

// The balanced recipe is measured after each epoch whose own misses are within nearEnd tolerances or
// are faint, and otherwise after every sparseEpochs.
const nearEnd, sparseEpochs = 100, 4

// Step asks for a measurement at once, which settles what the presolve has. After that the
// matrix-free recipe is measured about as often as makes measuring cost the same as stopping late.
func (s *solver) Step() bool {
	s.steps++
	s.checked = s.engine.run()
	return s.steps == 1 || s.checked && (s.steps >= s.nextMeasure || s.balanced && !(s.engine.miss > nearEnd*max(s.tol, faint)))
}

func (s *solver) Measure() (spida.Certificate, spida.Status) {
	if s.nextMeasure = s.steps + int(math.Sqrt(12*float64(s.steps))); s.balanced {
		s.nextMeasure = s.steps + sparseEpochs*s.engine.tactic().length
	}
	s.assess()
	a := &s.measured
	seeking := s.hasPrimalRay
	if seeking {
		a.Error, a.clearError, a.worstColumn = a.infeasibility, a.clearRow, 0
	}
	s.note(a, s.steps)
	passes := a.Error <= s.tol
	if s.lookForRays(passes); s.hasDualRay {
		return s.verdict(spida.Infeasible)
	}
	var status spida.Status
	switch {
	case seeking != s.hasPrimalRay:
	case passes && s.waitsForRay():
		s.waits, a.Error = s.waits+1, 2*s.tol
	case passes && seeking:
		return s.verdict(spida.Unbounded)
	case passes:
		return a.Certificate, 0
	case s.atPrecisionLimit() && s.undoElimination():
		return a.Certificate, 0
	case s.atPrecisionLimit():
		status = spida.PrecisionLimit
	}
	switch {
	case !seeking && s.hasPrimalRay:
		s.seekFeasiblePoint()
	case s.balanced:
		if s.watch(a.Error); s.hasDualRay {
			return s.verdict(spida.Infeasible)
		}
	default:
		s.reconsider()
	}
	certificate := a.Certificate
	if s.hasPrimalRay || math.IsNaN(a.Error) && s.balanced && finite(s.keptError) {
		certificate.Error = math.Inf(1) // This is no optimum, and no reason to stop either.
	}
	return certificate, status
}

// assess carries the current point back to the original form, and checks it there.
func (s *solver) assess() {
	if !s.checked {
		s.engine.recordDual()
	}
	s.core.restore(s.reducedX, s.reducedY, &s.engine)
	s.reduction.restorePrimal(s.x, s.reducedX)
	s.reduction.expandDual(s.y, s.reducedY)
	s.reduction.restoreDual(s.y, s.scratch, &s.certifier.columnScale)
	s.certifier.rows.allowSigns(s.y)
	// Balanced epochs gain digits fast near the end, so each row and column can be held to more.
	leeway := 1000.0
	if s.balanced {
		leeway = 1
	}
	s.measured = s.certifier.assess(s.x, s.y, leeway)
}

// verdict ends a run that has no optimum, at a point without multipliers.
func (s *solver) verdict(status spida.Status) (spida.Certificate, spida.Status) {
	clear(s.y)
	nan := math.NaN()
	certificate := s.measured.Certificate
	certificate.Bound, certificate.Gap, certificate.DualResidual, certificate.Error = nan, nan, nan, math.Inf(1)
	if status == spida.Infeasible {
		certificate.Objective = nan
	}
	return certificate, status
}

// lookForRays tries the presolve's rays first. Later it tries the iterates', as long as the error is
// not falling, and before a point that passes ends the run.
func (s *solver) lookForRays(passes bool) {
	suspected := passes && s.mayHaveRay()
	if s.steps < s.nextRays && !suspected {
		return
	}
	first := s.nextRays == 0
	stalled := suspected || !passes && !(s.measured.Error <= s.rayError/2)
	s.rayError, s.nextRays = s.measured.Error, s.steps+max(s.steps/6, 16)
	switch r := s.reduction; {
	case first && r.dualRay != nil:
		s.dualRay, s.hasDualRay = s.rayFinder().provenDual(r.dualRay)
	case first && r.primalRay != nil:
		s.primalRay, s.hasPrimalRay = s.rayFinder().provenPrimal(r.primalRay)
	case !first && stalled:
		finder := s.rayFinder()
		if s.dualRay, s.hasDualRay = finder.findDual(s.core.dualDirection(s.engine.dualDrift), s.core.dualDirection(s.engine.dual)); !s.hasDualRay && !s.hasPrimalRay {
			s.primalRay, s.hasPrimalRay = finder.findPrimal(s.core.primalDirection(s.engine.primalDrift))
		}
	}
}

// seekFeasiblePoint starts again without the costs.
func (s *solver) seekFeasiblePoint() {
	s.engine.form.cost = make([]float64, len(s.engine.form.cost))
	s.engine.stalls, s.ending = 0, newEnding()
	s.rayError, s.mark, s.keptError = math.Inf(1), math.Inf(1), math.Inf(1)
	s.startAt(make([]float64, len(s.x)), make([]float64, len(s.y)), 1)
}

func (s *solver) Keep() {
	copy(s.keptX, s.x)
	copy(s.keptY, s.y)
	s.keptError = s.measured.Error
}
