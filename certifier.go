package spida

import (
	"cmp"
	"math"
)

const (
	// nearZero is the share of the coupling's size under which an objective counts as zero, so that
	// the gap is taken relative to that share instead.
	nearZero = 1e-3
	// patience is how many times worse than the residuals a true gap may be and still be waited for.
	patience = 1e3
	// vanished is the share of its largest norm under which a variable may be heading for zero.
	vanished = 1e-3
	// drifting is the exponent p from which a norm that grows as steps^p is taken to grow without end.
	drifting = 0.25
)

// A certifier measures a point of a general problem, in a way that depends neither on the method
// that reached the point nor on the units of x, y or the objective.
//
// With the force d = Aᵀy + ∇h(x), the point is a saddle point if and only if x = prox_τf(x − τd)
// and y = prox_σg(y + σAx), for any τ, σ > 0. The residuals are the errors in those equations over
// ‖x‖ and ‖y‖. The steps are τ = ‖x‖/‖d‖ and σ = ‖y‖/‖Ax‖, where a norm of a product is at least
// what it would be without cancellation.
type certifier struct {
	*saddle
	x, y       extent
	measuredAt int

	primalProbe, dualProbe *sideProbe
	origin                 *point // x = 0 and y = 0; made on first use
}

func newCertifier(s *saddle) *certifier {
	c := &certifier{saddle: s}
	c.x.last, c.y.last = s.primalNorm(s.current.x), norm(s.current.y)
	if s.certify == nil {
		c.primalProbe, c.dualProbe = newSideProbe(s.primal, 1+s.group.Rank()), newSideProbe(s.dual, 0)
	}
	return c
}

// An extent is what has been seen of the norm of a variable.
type extent struct {
	last, largest float64
	// stride is the least distance that the other variable has pushed this one in a step.
	stride float64
}

// see records a norm, and returns its relative growth and the scale of the variable. One that is
// exactly zero borrows a small scale from its stride, which cannot grow if the other one runs away.
func (e *extent) see(size, stride float64) (growth, scale float64) {
	if stride > 0 && (e.stride == 0 || stride < e.stride) {
		e.stride = stride
	}
	growth = relative(max(0, size-e.last), size)
	e.last, e.largest = size, max(e.largest, size)
	return growth, cmp.Or(size, 1e-4*e.stride, 1)
}

func (e *extent) vanishing() bool { return e.last > 0 && e.last < vanished*e.largest }

func (c *certifier) state(fields map[string]any) {
	fields["measuredAt"] = &c.measuredAt
	for name, e := range map[string]*extent{"X": &c.x, "Y": &c.y} {
		fields["last"+name], fields["largest"+name], fields["stride"+name] = &e.last, &e.largest, &e.stride
	}
}

// measure certifies (p.x, p.trialY), or that point with a vanishing variable set to zero: an error
// relative to a variable never falls while the variable tends to zero.
func (c *certifier) measure(p *point, primalStep, dualStep float64) (best Certificate, x, y []float64) {
	sizeX, sizeY := c.primalNorm(p.x), norm(p.trialY)
	growthX, scaleX := c.x.see(sizeX, primalStep*c.adjointGain*sizeY)
	growthY, scaleY := c.y.see(sizeY, dualStep*c.gain*sizeX)
	best, x, y = c.at(p, scaleX, scaleY), p.x, p.trialY

	// Without a solution both variables may run away, and make any violation look small beside them.
	exponent := min(growthX, growthY) * float64(c.steps) / float64(max(1, c.steps-c.measuredAt))
	if c.measuredAt = c.steps; exponent > drifting && best.PrimalResidual > 0 && best.DualResidual > 0 {
		best.Error = max(best.Error, exponent)
	}

	q := *p
	if c.x.vanishing() {
		q.x, q.ax, q.gradient = c.zero().x, c.zero().ax, c.zero().gradient
		if other := c.at(&q, scaleX, scaleY); other.Error < best.Error {
			best, x = other, q.x
		}
	}
	if c.y.vanishing() {
		candidates := []point{*p, q}
		if !c.x.vanishing() {
			candidates = candidates[:1]
		}
		for i := range candidates {
			r := &candidates[i]
			r.trialY, r.aty = c.zero().trialY, c.zero().aty
			if other := c.residualsAt(r, scaleX, vanished*scaleY); other.Error < best.Error {
				best, x, y = other, r.x, r.trialY
			}
		}
	}
	return best, x, y
}

func (c *certifier) zero() *point {
	if c.origin == nil {
		c.origin = c.newPoint()
		c.derive(c.origin)
	}
	return c.origin
}

// residualsAt certifies by the residuals alone. It is for y = 0, where the optimum is often zero
// and no relative gap can fall.
func (c *certifier) residualsAt(p *point, scaleX, scaleY float64) Certificate {
	e := c.evaluate(p, scaleX, scaleY)
	return Certificate{
		Objective: e.objective.mixed, Bound: e.bound.mixed, Gap: math.NaN(),
		PrimalResidual: e.primalResidual, DualResidual: e.dualResidual, Error: max(e.primalResidual, e.dualResidual),
	}
}

// at certifies by the gap, and by the residual of each side that is not feasible.
func (c *certifier) at(p *point, scaleX, scaleY float64) Certificate {
	e := c.evaluate(p, scaleX, scaleY)
	primalResidual := e.primalResidual
	if finite(e.objective.exact) {
		primalResidual = 0
	}
	with := func(bound, dualResidual float64) Certificate {
		objective := e.objective.mixed
		gap := relative(math.Abs(objective-bound), max(math.Abs(objective), math.Abs(bound), nearZero*e.coupling))
		if math.IsNaN(gap) { // A value is infinite, so the point is outside a domain.
			gap = math.Inf(1)
		}
		return Certificate{objective, bound, gap, primalResidual, dualResidual, max(gap, primalResidual, dualResidual)}
	}
	estimated := with(e.bound.estimate, max(e.dualResidual, e.primalResidual-primalResidual))
	// Small residuals do not certify a point that is plainly far from optimal in one of its blocks.
	blockGap := with(e.bound.mixed, 0).Gap
	estimated.Error = max(estimated.Error, blockGap*blockGap)
	if finite(e.bound.exact) {
		if exact := with(e.bound.exact, 0); exact.Error <= patience*estimated.Error {
			return exact
		}
	}
	return estimated
}

// relative returns part/whole, which is zero if part is.
func relative(part, whole float64) float64 {
	if part == 0 {
		return 0
	}
	return part / whole
}
