package regression

import (
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A solver minimises over the working set at one alpha after another, by proximal Newton steps. It is a
// spida.Stepper whose measurements only steer: a fit's status comes from its certificate.
type solver struct {
	descent
	free      *free
	intercept float64
	// at is the loss's linearisation, slopes its gradient on the set, and level its slope by the intercept.
	// A Gaussian loss is its own model, so its steps keep only at.loss and the slopes up to date.
	at     linearisation
	slopes []float64
	level  float64
	// stale says that the set has changed since they were computed.
	stale bool

	// unit is the loss with no columns.
	unit float64

	point *point
	// goal is the error to reach, and err that of the current point.
	goal, err float64
	stall     stall
	newton    newton

	from, fromEta []float64
}

// A point is the solution at one alpha, on the set.
type point struct {
	Fit
	// target is the alpha that was asked for: its own, or for a waypoint the one that it leads to.
	target    float64
	beta      []float64
	intercept float64
	// origin is the point that beta was extrapolated from, until the solver has begun on it.
	origin *point
	// These are the loss, the sum of its curvatures, and the loss on held-out rows, as last certified or kept.
	loss, curvature, heldLoss float64
	// rough says that it was solved loosely, since columns were still missing.
	rough bool
	// refinements counts the certificates that failed although no column was missing.
	refinements int
	done        bool
}

func newSolver(d *design, entries int) *solver {
	s := &solver{descent: descent{design: d}, free: newFree(d, entries), stale: true}
	s.model.design, s.at = d, d.newLinearisation()
	if d.hasIntercept {
		s.intercept = d.family.link(simd.Dot(d.y, d.weights))
	}
	s.beta = make([]float64, d.set.Len())
	s.evaluate()
	if s.unit = s.at.loss; d.constant { // Only rounding is left of the loss, which sets no scale.
		s.unit = 1
	}
	s.model.uniform = d.uniform && d.family == Gaussian
	s.model.weigh(s.at.curvature)
	return s
}

func (r response) newLinearisation() linearisation {
	l := linearisation{eta: make([]float64, len(r.y)), slope: make([]float64, len(r.y)), curvature: r.weights}
	if r.family != Gaussian {
		l.curvature = make([]float64, len(r.y))
	}
	return l
}

// evaluate computes the loss from the columns.
func (s *solver) evaluate() {
	s.set.Apply(s.at.eta, s.beta)
	shift(s.at.eta, s.intercept)
	s.linearise(&s.at)
}

// differentiate follows evaluate.
func (s *solver) differentiate() {
	s.slopes, s.gradient = vector.Resized(s.slopes, len(s.beta)), vector.Resized(s.gradient, len(s.beta))
	s.set.Adjoint(s.slopes, s.at.slope)
	if s.stale = false; s.hasIntercept {
		s.level = simd.Sum(s.at.slope)
	}
	s.rebase()
}

func (s *solver) rebase() {
	s.model.rebase(s.at.slope, s.slopes, s.level)
	simd.Axpby(s.gradient, 1, s.slopes, -s.level, s.model.centres)
}

func (s *solver) objective() float64 { return s.at.loss + s.value(s.blocks, s.beta) }

// begin starts on p, from its coefficients.
func (s *solver) begin(p *point, goal float64) {
	s.point, s.goal, s.stall = p, goal, stall{}
	s.setAlpha(p.Alpha)
	s.newton.begin()
	if s.stale {
		s.model.follow()
	}
	if s.family == Gaussian && !s.stale && p.refinements == 0 {
		s.from = append(s.from[:0], s.beta...)
		s.moveTo(p.beta)
		s.acceptModel()
	} else {
		s.load(p)
		// A guess that overshoots may leave the loss with no curvature, and Newton's method with no way back.
		if o := p.origin; o != nil && !(s.objective() <= o.loss+s.value(s.blocks, o.beta)) {
			s.load(o)
		}
		s.differentiate()
	}
	p.origin, s.err = nil, s.estimate(s.slopes, s.level)
}

func (s *solver) load(p *point) {
	s.beta, s.intercept = append(s.beta[:0], p.beta...), p.intercept
	s.evaluate()
}

// Step is one round of descent for a Gaussian loss, and else one Newton step.
func (s *solver) Step() bool {
	if s.err <= s.goal {
		return true
	}
	s.from = append(s.from[:0], s.beta...)
	switch {
	case s.family != Gaussian:
		s.newtonStep()
	case s.point.refinements == 0:
		s.descend(s.goal/s.err, s.stall.steps)
		s.acceptModel()
	default: // Iterative refinement.
		s.descend(s.goal/s.err, s.stall.steps)
		s.intercept += s.interceptMove()
		s.evaluate()
		s.differentiate()
	}
	s.err = s.estimate(s.slopes, s.level)
	return true
}

// descend takes a round that aims to cut the error by the given factor.
func (s *solver) descend(cut float64, earlierRounds int) {
	s.round(min(max(cut/2, 0.02), 0.5), earlierRounds)
}

// interceptMove returns how far the model's intercept has moved since from.
func (s *solver) interceptMove() float64 {
	move := -s.level / s.model.total
	for i, centre := range s.model.centres {
		move -= centre * (s.beta[i] - s.from[i])
	}
	return move
}

// acceptModel takes the loss and its slopes from the model, which has moved since from.
func (s *solver) acceptModel() {
	s.intercept += s.interceptMove()
	s.at.loss -= s.level * s.level / (2 * s.model.total)
	for i, v := range s.beta {
		s.at.loss += (s.slopes[i] - s.level*s.model.centres[i] + s.gradient[i]) / 2 * (v - s.from[i])
	}
	copy(s.slopes, s.gradient)
	s.at.loss, s.level = max(s.at.loss, 0), 0
}

// estimate returns about what the certificate's error would be if the set were all the columns, and the
// loss had the given slopes. Free slopes count at first order, so their coefficients come out accurate too.
func (s *solver) estimate(slopes []float64, level float64) float64 {
	e, loss := excess{scale: 1}, s.at.loss
	var penalty, along, freeSlope float64
	for _, b := range s.blocks {
		if b.factor == 0 {
			continue
		}
		l1, l2 := s.l1*b.weight, s.l2*b.factor
		e.add(s.pull(slopes[b.lo:b.hi]), l1, l2)
		if size := length(s.beta[b.lo:b.hi]); size > 0 {
			penalty += size * (l1 + l2*size/2)
			for i := b.lo; i < b.hi; i++ {
				along += slopes[i] * s.beta[i]
			}
		}
	}
	for i := range s.free.projected {
		if curvature := s.model.diagonal[i]; curvature > 0 {
			freeSlope += slopes[i] * slopes[i] / curvature
		}
	}
	gap := penalty + min(e.scale*along+(1-e.scale)*(1-e.scale)*loss, along+e.conjugate)
	gap = math.Abs(gap) + math.Sqrt(2*loss*(freeSlope+level*level/s.model.total))
	if loss+penalty <= epsilon*s.goal*min(s.unit, 1) { // The optimum is zero, and has no relative gap.
		return 0
	}
	return max(gap/(loss+penalty), 2*s.goal*s.freeResidual(s.beta, slopes, loss, s.model.total)/roundingSlope)
}

// Measure reports the estimate. The verdict Unbounded stands for separated classes.
func (s *solver) Measure() (spida.Certificate, spida.Status) {
	c := spida.Certificate{Objective: s.objective(), Error: s.err}
	switch penalised := s.beta[s.unpenalised:]; {
	case s.family == Binomial && !slices.ContainsFunc(penalised, isNonzero) && s.recedes(s.at.eta, 0):
		return c, spida.Unbounded
	case s.stall.reached(c):
		return c, spida.PrecisionLimit
	}
	return c, 0
}

func isNonzero(v float64) bool { return v != 0 }

// Keep stores the point.
func (s *solver) Keep() {
	s.point.beta, s.point.intercept, s.point.loss = append(s.point.beta[:0], s.beta...), s.intercept, s.at.loss
}

// State is empty, since regression keeps no checkpoints.
func (*solver) State() map[string]any { return nil }

// A stall tells when steps lower neither the error nor, beyond rounding, the objective.
type stall struct {
	steps, markedAt int
	err, objective  float64
}

func (s *stall) reached(c spida.Certificate) bool {
	const patience = 12
	if s.steps++; s.steps == 1 || c.Error < 0.9*s.err || c.Objective < s.objective*(1-1e-13) {
		s.markedAt, s.err, s.objective = s.steps, c.Error, c.Objective
	}
	return s.steps-s.markedAt >= patience
}
