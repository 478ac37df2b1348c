package barrier

import (
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A direction is a Newton step, also of the homogeneous embedding (Xu, Hung and Ye, 1996; for a
// quadratic objective, Andersen and Ye, 1999). The iterate is always scaled to τ = 1, and the direction
// is stated less τ's change times the iterate. The embedding's equations then hold only residuals and
// products of slacks and multipliers, so no origin enters them.
type direction struct {
	point
	tau, kappa float64
}

// A goal is what a direction aims at, besides the cones' target c.
type goal struct {
	share    float64 // of the residual to take away
	products float64 // ⟨z, c⟩
	kappa    float64 // κ's target
}

// falling is a change of τ which says that the iterate is on its way along a ray.
const falling = -0.3

// advance takes one step of Mehrotra's predictor and corrector, and reports whether it could.
func (s *Solver) advance() bool {
	d, allowed := &s.step, s.allowedMiss()
	predicted, excess := s.findDirection(allowed)
	const retries, spoilt = 2, 100 // A direction that misses by more than the residual is found again.
	for retry := 0; retry < retries && !(excess < spoilt); retry++ {
		s.damping = pair{raised(s.damping.primal), raised(s.damping.dual)}
		predicted, excess = s.findDirection(allowed)
	}
	fraction := s.fraction(predicted)
	step := s.reach(d, 1/fraction)
	if s.homogeneous && s.style.matrices {
		step = lengths{step.least(), step.least()}
	}
	step = s.balanced(lengths{fraction * step.primal, fraction * step.dual}, allowed)
	if !s.move(step) {
		return false
	}
	if s.attempt == usual && s.degree > 0 {
		s.embed(step.least() < s.style.shortStep || d.tau < falling)
	}
	return true
}

// findDirection sets s.step. It returns the predictor's length, and the direction's miss over what is allowed.
func (s *Solver) findDirection(allowed pair) (length, excess float64) {
	v, d := &s.iterate, &s.step
	rho, delta := s.proximalWeights()
	s.weights = pair{rho, delta}
	s.compute(rho, delta)
	total := s.products + s.kappa
	mu := total / max(s.degree+s.embeddedDegree(), 1)
	s.aim(0, nil)
	if s.homogeneous {
		s.request = request{&s.residual, 0.5, s.target}
		s.solve(&s.scaleStep, &s.request)
		if s.careful {
			s.refine(&s.scaleStep, 0.5, allowed)
		}
		simd.Scale(s.scaleStep.all, 2, s.scaleStep.all)
	}
	aimed := goal{1, s.products, s.kappa}
	s.direct(d, aimed)
	if s.careful && s.degree > 0 {
		s.refine(&d.point, 1+d.tau, allowed)
	}

	predicted := lengths{1, 1}
	if s.degree > 0 {
		predicted = s.reach(d, 1)
		sigma := s.centring(d, predicted)
		if s.gapError < s.tol/100 { // Only the residuals are left, and a smaller μ would cost digits.
			sigma = max(sigma, 0.5)
		}
		if s.homogeneous {
			aimed.share = 1 - sigma
			simd.Axpy(d.all[s.n:], d.tau, v.all[s.n:])
			d.kappa += d.tau * s.kappa
		}
		const short = 0.1
		if w := predicted.least() / short; w < 1 { // A predictor that is cut short says little about the curvature.
			simd.Scale(d.s, w, d.s)
			d.kappa *= w
		}
		aimed.products += s.aim(sigma*mu, &d.point)
		aimed.products += simd.Dot(d.s, d.z) - sigma*mu*s.degree
		aimed.kappa += d.tau*d.kappa - sigma*mu*s.embeddedDegree()
		s.direct(d, aimed)
		aimed = s.correct(aimed, sigma*mu)
	}
	solves, excess := s.refine(&d.point, aimed.share+d.tau, allowed)
	s.careful = solves >= 2
	return predicted.least(), excess
}

// embed switches the embedding on or off. It costs a third solve, and pays only while steps are short
// or the iterate is on its way along a ray.
func (s *Solver) embed(on bool) {
	if on != s.homogeneous {
		s.homogeneous = on
		s.kappa = s.embeddedDegree() * simd.Dot(s.iterate.s, s.iterate.z) / s.degree
	}
}

// embeddedDegree is the degree that τ and κ add.
func (s *Solver) embeddedDegree() float64 {
	if s.homogeneous {
		return 1
	}
	return 0
}

// proximalWeights returns ρ and δ. They follow the ratio of the dual's scale to the primal's.
func (s *Solver) proximalWeights() (rho, delta float64) {
	const weight, typical = 1e-9, 0.01 // The second is a typical entry's share of the largest.
	ratio := max(s.scale.dual, typical*s.price) / max(s.scale.primal, typical*simd.AbsMax(s.iterate.x))
	return weight * s.damping.primal * ratio, weight * s.damping.dual / ratio
}

// allowedMiss returns by how much a direction may miss the Newton equations: by a share of the
// residuals, or of what they must come down to, in their units and in the objective's.
func (s *Solver) allowedMiss() pair {
	const share = 0.03
	stage := min(max(s.tol, s.gapError), 1)
	primal, dual := stage*s.units.least.primal, stage*s.units.slope
	if s.degree > 0 {
		primal = min(primal, s.products/norm(s.iterate.z))
		dual = min(dual, s.products/s.stride)
	}
	return pair{share * max(s.sizes.primal, primal), share * max(s.sizes.dual, dual)}
}

// aim sets the target: see the method of [cone].
func (s *Solver) aim(mu float64, predictor *point) (withheld float64) {
	v, target := &s.iterate, s.target
	if predictor == nil {
		copy(target[:s.linear], v.s)
	} else {
		for k := s.equalities; k < s.linear; k++ {
			// To lift a product by more than this in one step would block the others.
			const lift = 15
			change, most := predictor.s[k]*predictor.z[k]-mu, -lift*v.s[k]*v.z[k]
			if change < most {
				change, withheld = most, withheld+most-change
			}
			target[k] = v.s[k] + change/v.z[k]
		}
	}
	s.run(sweep{body: aimCones, point: predictor, mu: mu})
	return withheld
}

// direct sets d to the direction for the goal and the target.
func (s *Solver) direct(d *direction, g goal) {
	s.request = request{&s.residual, g.share, s.target}
	s.solve(&d.point, &s.request)
	d.tau, d.kappa = 0, 0
	if s.homogeneous {
		total := s.products + s.kappa
		d.tau = (g.share*total - g.products - g.kappa + s.worth(&d.point)) / max(total-s.worth(&s.scaleStep), s.kappa)
		d.kappa = -g.kappa - 2*d.tau*s.kappa
		simd.Axpy(d.all, d.tau, s.scaleStep.all)
	}
}

// worth weighs the residual by a direction.
func (s *Solver) worth(d *point) float64 {
	return simd.Dot(s.residual.dual, d.x) + simd.Dot(s.residual.primal, d.z)
}
