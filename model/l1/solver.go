package l1

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A phase is the iteration that the solver is running on its working set.
type phase int

const (
	restPhase      phase = iota // x = 0 is the answer, or no x changes the residual
	descentPhase                // coordinate descent
	explicitPhase               // explicit SPIDA steps
	implicitPhase               // implicit SPIDA steps, by Newton's method
	activeSetPhase              // an active-set method in twice the precision
)

// A solver is the default method, as a spida.Stepper. It only chooses among the phases, whose steps
// work on the columns of a working set. A measurement reads all of A once, and that pass both
// certifies the point and finds the columns that the set lacks.
//
// It starts with steps that cost one sweep of the set. Once those have cost as much as Newton's
// method is expected to, it changes over, so it is never much slower than the better of the two.
// The active-set method takes what float64 cannot finish.
type solver struct {
	*workspace
	phase     phase
	descent   coordinateDescent
	explicit  explicit
	implicit  implicit
	activeSet activeSet
	polisher  polisher
	progress  progress
	// unmeasured says that the start is the user's and may be optimal already.
	unmeasured bool
	// switchAfter is the work before which Newton's method is not tried again.
	switchAfter float64
	// migrated says that the state has just come from an earlier release.
	migrated bool

	keptX, keptY []float64
}

// Step implements spida.Stepper.
func (s *solver) Step() bool {
	switch {
	case s.unmeasured:
		s.unmeasured = false
		return true
	case s.phase == activeSetPhase:
		return s.activeSet.step()
	case !s.search.over && (s.phase == restPhase || s.search.isDue()):
		return s.search.step()
	}
	s.progress.steps++
	switch s.phase {
	case descentPhase:
		return s.descent.step() || s.newtonIsDue()
	case explicitPhase:
		return s.explicit.step()
	case implicitPhase:
		ended, ok := s.implicit.step()
		if !ok {
			s.phase, s.switchAfter = explicitPhase, 2*s.Spent
			s.explicit.start()
		}
		return ended
	default:
		return true
	}
}

func (s *solver) newtonIsDue() bool {
	return s.phase != implicitPhase && s.descent.level <= 1 && s.Spent >= s.switchAfter && s.implicit.isDue()
}

// Measure implements spida.Stepper. It also plans the steps up to the next measurement.
func (s *solver) Measure() (spida.Certificate, spida.Status) {
	c := s.measurePoint()
	switch {
	case s.search.found || s.phase == restPhase || s.phase == activeSetPhase:
	case s.polisher.isDue(c):
		c = s.polisher.polish(c)
	case s.residualIsDual() && s.polisher.signsAreDue(c) && (s.phase == implicitPhase && s.implicit.newtonSteps == 0 || s.newtonIsDue()):
		c = s.polisher.polishSigns(c)
	case c.Error <= s.tol && s.phase != descentPhase && s.residualIsDual():
		// With the dual point r/λ, the gap of a lasso solution can be checked from x alone.
		simd.Scale(s.dual, 1/s.lambda, s.r)
		s.reach = s.price(s.dual)
		c = s.certifyPrimal(s.x, s.r)
	}
	switch {
	case s.search.found:
		return s.keepLeastResidual(c), spida.Infeasible
	case c.Error <= s.tol || s.phase == restPhase:
		return c, 0
	case s.activeSet.ended:
		return c, spida.PrecisionLimit
	case s.phase == activeSetPhase:
		return c, 0
	}
	s.search.over = s.search.over || c.PrimalResidual <= s.tol
	stuck := s.progress.isStuck(s.workspace, s.phase == implicitPhase || s.switchAfter > 0, s.activeSet.work())
	switch blownUp := math.IsNaN(c.Error); {
	case (stuck || blownUp) && s.activeSet.fits():
		if s.phase = activeSetPhase; blownUp {
			c.Error = math.Inf(1)
		}
	case stuck && s.doubted:
		return c, spida.PrecisionLimit
	case !blownUp:
		s.plan()
	}
	return c, 0
}

// residualIsDual reports whether r/λ is a dual point, and not mostly rounding error, as it is at a tiny λ.
func (s *solver) residualIsDual() bool { return s.tol*s.lambda >= 1e-14*s.lambdaMax }

// measurePoint certifies the current point, and leaves Aᵀy in prices.
func (s *solver) measurePoint() spida.Certificate {
	switch {
	case s.phase == activeSetPhase:
		return s.activeSet.measure()
	case s.phase == descentPhase: // Its residual is a running sum, and it has no dual point of its own.
		s.residual(s.r, s.x)
		simd.Scale(s.y, 1/s.lambda, s.r)
		s.reach = s.price(s.y)
	case s.phase == explicitPhase && s.set.Whole: // The step has computed Aᵀy.
		copy(s.dual, s.y)
		copy(s.prices, s.slopes)
		s.reach = s.Largest(s.prices)
	default:
		s.reach = s.price(s.y)
	}
	return s.certifyPrimal(s.x, s.r)
}

// plan grows the working set, and chooses the phase and the time of the next measurement.
func (s *solver) plan() {
	var violated int
	if s.phase == descentPhase {
		s.descent.plan()
	} else if !s.set.Whole {
		violated, _ = s.admit(1)
	}
	s.spentAtPass = s.Spent
	switch {
	case s.newtonIsDue():
		s.implicit.start(s.phase == descentPhase)
		s.phase = implicitPhase
	case s.phase == explicitPhase:
		s.explicit.plan(violated)
	}
}

// Keep implements spida.Stepper.
func (s *solver) Keep() {
	if !s.search.found {
		s.keep()
	}
}

func (s *solver) keep() {
	s.set.Expand(s.keptX, s.x)
	s.toUser(s.keptY, s.dual)
	simd.Scale(s.keptY, s.userScale()/max(1, s.reach), s.keptY)
}

// keepLeastResidual keeps whichever has the smaller residual, of the solver's point and the ray
// search's. It is given the first one's certificate, and returns that of the one kept.
func (s *solver) keepLeastResidual(c spida.Certificate) spida.Certificate {
	s.keep()
	if fit := &s.search.fit; len(fit.r) > 0 && norm(fit.r) < normOver(s.r, s.rowScale) {
		copy(s.keptX, fit.x)
		r := make([]float64, s.Rows)
		scaleRows(r, fit.r, s.rowScale)
		c = s.certificateOf(s.Sum(s.Norm1(fit.x)), r, c.Bound)
	}
	return c
}

// progress tells when float64 has stopped paying.
type progress struct {
	steps int
	// least is the apparent error when it last halved, at that step and after that work.
	least, work float64
	step        int
}

// isStuck notes the last measurement, and reports whether to give up on float64, given whether
// Newton's method has had its turn and the work of the active-set method.
func (p *progress) isStuck(w *workspace, triedNewton bool, alternative float64) bool {
	const (
		trifle              = 1e8 // work that is not worth a wait
		fewSteps, manySteps = 80, 500
		wastedShare         = 1.0 / 4
	)
	if p.step == 0 || w.apparent < p.least/2 || (!triedNewton && !w.doubted) {
		p.least, p.work, p.step = w.apparent, w.Spent, p.steps
	}
	idle := p.steps - p.step
	if idle < max(fewSteps, p.steps/3) {
		return w.doubted && alternative <= trifle && idle >= fewSteps/8
	}
	return w.doubted || idle >= manySteps || w.Spent-p.work >= wastedShare*alternative
}
