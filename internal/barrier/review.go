package barrier

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// progress is the state of a run, besides its points. A run is a few attempts: when one stalls, the next
// starts over in another way.
type progress struct {
	attempt int
	// age counts the attempt's steps, and idle those since it last broke one of its records: the least
	// primal residual, dual residual and ⟨s, z⟩ of the embedding.
	age, idle int
	records   [4]float64
	// waited counts the steps in a row whose estimate was within the tolerance.
	waited int

	homogeneous bool
	// wary says that a dual residual has been seen to hide.
	wary bool
	// careful refines the predictor too, as the last direction needed much of that.
	careful bool
	// damping multiplies the proximal weights.
	damping pair
	// tau is what the embedding's τ would be had it never been scaled back to 1.
	tau, kappa float64
	// stride is the length of x's last step, and scale the size of the first slacks and multipliers.
	stride float64
	scale  pair

	certificate spida.Certificate
	verdict     spida.Status
	// feasible says that some iterate has been, and bounded that some dual one has.
	feasible, bounded bool
	// checked says that the solver's solution is the iterate, and stated that it is the kept point.
	checked, stated bool
	keptError       float64
	keptAimless     bool
}

const (
	// An attempt has stalled after patience idle steps, or once τ is lost. Below straying, rays are sought.
	patience, straying, lost = 7, 1e-4, 1e-30
	// longestWait is the most steps that a point within the tolerance waits for its residuals.
	longestWait = 12
	// wellWithin is a share of the tolerance that leaves no doubt.
	wellWithin = 1e-3
	// linearResidual is what linear constraints can be met to, and nearRounding an error that no attempt betters.
	linearResidual, nearRounding = 1e-13, 1e-12
)

// The attempts, in their order.
const (
	usual = iota
	// descent drops the offsets, to leave only rays. It is skipped if a feasible dual point is known.
	descent
	// feasibility drops the objective. It is skipped if a feasible point is known.
	feasibility
	// The next is the usual one with the embedding on throughout.
	_
	// damped has larger proximal terms.
	damped
	attempts
)

// begin starts the attempt.
func (s *Solver) begin() {
	s.homogeneous = s.degree > 0 && s.attempt != usual
	s.conical = s.attempt == descent
	s.aimless = s.attempt == feasibility || s.units.objective == 0
	if s.damping = (pair{1, 1}); s.attempt == damped {
		s.damping = pair{100, 100}
	}
	inf := math.Inf(1)
	s.idle, s.careful, s.records = 0, false, [4]float64{inf, inf, inf, inf}
	s.loadQuadratic()
	s.start()
}

// review measures the iterate, looks for rays, and ends the attempt if it has stalled.
func (s *Solver) review(moved bool) {
	c := s.estimate()
	s.checked = false
	s.keepRecords(c)
	suspect := s.age > 1 && (s.idle > 0 || s.tau < straying || s.aimless || !moved || s.waited > 0)
	if s.waited++; !(c.Error <= s.tol) || s.age == 1 {
		s.waited = 0
	}
	switch {
	case suspect && !s.conical && (s.findDualRay(s.iterate.z) || s.findDualRay(s.step.z)):
		s.verdict = spida.Infeasible
	case suspect && !s.aimless && (s.findPrimalRay(s.iterate.x) || s.findPrimalRay(s.step.x)):
		s.attempt, s.age = feasibility, 0
	case s.conical:
		moved = moved && c.DualResidual > s.tol*wellWithin
	case c.Error <= s.tol && s.age > 1:
		c = s.check(c, !moved || s.idle > 2 || s.waited > longestWait && s.step.tau > falling)
	}
	s.feasible = s.feasible || !s.conical && c.PrimalResidual <= s.tol*wellWithin
	s.bounded = s.bounded || !s.aimless && c.DualResidual <= s.tol*wellWithin
	if !s.checked { // An estimate never ends the run.
		c.Error = max(c.Error, math.Nextafter(s.tol, math.Inf(1)))
	}
	if s.conical || s.aimless && s.units.objective > 0 || math.IsNaN(c.Error) {
		c.Bound, c.Gap, c.Error = math.NaN(), math.NaN(), math.Inf(1)
	}
	s.certificate = c
	if s.verdict == 0 && s.age > 0 && !(c.Error <= s.tol) && (!moved || s.idle >= patience || s.tau < lost) {
		s.giveUp()
	}
}

// deep returns the residual that needs no repair. Linear constraints can be met to rounding, and a
// chain of them can double a miss forty times.
func (s *Solver) deep() float64 {
	if len(s.members) == 0 {
		return min(linearResidual, s.tol)
	}
	return s.tol * wellWithin
}

// keepRecords counts the step as idle unless it lowered something that is still too large.
func (s *Solver) keepRecords(c spida.Certificate) {
	s.idle += min(s.age-1, 1)
	now := [4]float64{s.sizes.primal * s.tau, s.sizes.dual * s.tau, s.products * s.tau * s.tau, 1 / s.stride}
	worth := s.share(s.doubt-s.products, c.Objective)
	matters := [4]bool{c.PrimalResidual > s.deep() || worth > s.tol/10, c.DualResidual > s.deep(), s.gapError > s.tol/10 || s.passesForZero(c), s.gapError > s.tol/10}
	for k := range now {
		if s.age > 1 && now[k] < 0.9*s.records[k] {
			if s.records[k] = now[k]; matters[k] {
				s.idle = 0
			}
		}
	}
}

// passesForZero reports whether only its small size excuses the gap. A few more steps may show that the optimum is not zero.
func (s *Solver) passesForZero(c spida.Certificate) bool {
	return !s.aimless && math.Abs(c.Objective-c.Bound) > max(nearRounding, s.tol*math.Abs(c.Objective))
}

// check returns the certificate of an iterate that its estimate says is optimal. If the residuals
// may be the trace of a ray, it waits for them to vanish or to stall.
func (s *Solver) check(estimate spida.Certificate, stalled bool) spida.Certificate {
	const lingerSteps, lingerDepth = 2, 1e-3
	if s.style.lingers && s.waited <= lingerSteps && estimate.Error > lingerDepth*s.tol && !stalled {
		return estimate
	}
	if !stalled && s.passesForZero(estimate) {
		return estimate
	}
	r := s.tryRepair(estimate.Objective)
	estimate.Error = max(estimate.Error, s.share(s.doubt+r.gain, estimate.Objective), s.tol*r.hidden)
	settled := (r.primalFits || estimate.PrimalResidual <= s.deep()+rounding*simd.AbsMax(s.origin)/s.units.least.primal) && (r.dualFits || estimate.DualResidual <= s.deep())
	if !(estimate.Error <= s.tol) || !settled && !stalled {
		return estimate
	}
	s.certify(&s.iterate, s.origin, r.gain)
	s.checked, s.stated = true, false
	c := s.solution.Certificate
	switch {
	case s.attempt == feasibility && s.units.objective > 0:
		if c.PrimalResidual <= s.tol && s.primalRay != nil {
			s.verdict, s.checked = spida.Unbounded, false
		} else if c.PrimalResidual <= s.tol {
			s.feasible = true
			s.giveUp()
		}
	case c.Error > s.tol && estimate.Error < s.tol*wellWithin:
		// The iterate is far better than float64 can state it.
		s.verdict = spida.PrecisionLimit
	}
	return c
}

// giveUp ends the attempt.
func (s *Solver) giveUp() {
	s.attempt, s.age = s.attempt+1, 0
	if s.keptError < nearRounding && s.keptError > 0 { // Starting over would do no better.
		s.attempt = attempts
	}
	if s.attempt == descent && (s.bounded || s.units.objective == 0) {
		s.attempt++
	}
	if s.attempt == feasibility && (s.feasible || s.units.objective == 0) {
		s.attempt++
	}
	switch {
	case s.primalRay != nil:
		s.verdict = spida.InfeasibleOrUnbounded
	case s.attempt == attempts:
		s.verdict = spida.PrecisionLimit
	}
}
