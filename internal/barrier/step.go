package barrier

import (
	"fmt"
	"math"
	"slices"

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

// lengths are the steps of x and s, and of z.
type lengths struct{ primal, dual float64 }

func (l lengths) least() float64 { return min(l.primal, l.dual) }

// A goal is what a direction aims at, besides the cones' target c.
type goal struct {
	share    float64 // of the residual to take away
	products float64 // ⟨z, c⟩
	kappa    float64 // κ's target
}

// advance takes one step of Mehrotra's predictor and corrector, and reports whether it could.
func (s *Solver) advance() bool {
	d, allowed := &s.step, s.allowedMiss()
	predicted, excess := s.findDirection(allowed)
	for retry := 0; retry < int(tRetries) && !(excess < tSpoilt); retry++ {
		s.damping = pair{min(max(s.damping.primal*tRaise, 1), tMost*tRaise), min(max(s.damping.dual*tRaise, 1), tMost*tRaise)}
		predicted, excess = s.findDirection(allowed)
	}
	fraction := s.fraction(predicted)
	step := s.reach(d, 1/fraction)
	if s.homogeneous && s.hasMatrices {
		step = lengths{step.least(), step.least()}
	}
	step = s.balanced(lengths{fraction * step.primal, fraction * step.dual}, allowed)
	if Trace {
		fmt.Printf("   mu %.1e rp %.1e rd %.1e aff %.2f step %.3f %.3f t %.2f tau %.1e ex %.0e rho %.0e del %.0e |x| %.0e |dx| %.0e |z| %.0e\n", s.products/s.degree, s.sizes.primal, s.sizes.dual, predicted, step.primal, step.dual, d.tau, s.tau, excess, s.weights.primal, s.weights.dual, simd.AbsMax(s.iterate.x), simd.AbsMax(d.x), simd.AbsMax(s.iterate.z))
	}
	if !s.move(step) {
		return false
	}
	if s.attempt == usual && s.degree > 0 {
		s.embed(step.least() < tEmbed || d.tau < -tStay)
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
	mu := total / max(s.degree+s.embedded(), 1)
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
		if s.gapError < tHold*s.tol {
			sigma = max(sigma, tHoldSigma)
		}
		if s.homogeneous {
			if s.gapError > tLag*max(s.certificate.PrimalResidual, s.certificate.DualResidual) {
				aimed.share = 1 - sigma
			}
			simd.Axpy(d.all[s.n:], d.tau, v.all[s.n:])
			d.kappa += d.tau * s.kappa
		}
		if w := predicted.least() / tDamp; w < 1 { // A predictor that is cut short says little about the curvature.
			simd.Scale(d.s, w, d.s)
			d.kappa *= w
		}
		aimed.products += s.aim(sigma*mu, &d.point)
		aimed.products += simd.Dot(d.s, d.z) - sigma*mu*s.degree
		aimed.kappa += d.tau*d.kappa - sigma*mu*s.embedded()
		s.direct(d, aimed)
		aimed = s.correct(aimed, sigma*mu)
	}
	solves, excess := s.refine(&d.point, aimed.share+d.tau, allowed)
	s.careful = solves >= int(tCareful)
	return predicted.least(), excess
}

// embed switches the embedding on or off. It costs a third solve, and pays only while steps are short
// or the iterate is on its way along a ray.
func (s *Solver) embed(on bool) {
	if on != s.homogeneous {
		s.homogeneous = on
		s.kappa = s.embedded() * simd.Dot(s.iterate.s, s.iterate.z) / s.degree
	}
}

// embedded is the degree that τ and κ add.
func (s *Solver) embedded() float64 {
	if s.homogeneous {
		return 1
	}
	return 0
}

// proximalWeights returns ρ and δ. They follow the ratio of the dual's scale to the primal's.
func (s *Solver) proximalWeights() (rho, delta float64) {
	ratio := s.scale.dual / s.scale.primal
	if tDyn > 0 {
		ratio = max(s.scale.dual, tDyn*s.price) / max(s.scale.primal, tDyn*simd.AbsMax(s.iterate.x))
	}
	return tRho * s.damping.primal * ratio, tDelta * s.damping.dual / ratio
}

// allowedMiss returns by how much a direction may miss the Newton equations: by a share of the
// residuals, or of what they must come down to, in their units and in the objective's.
func (s *Solver) allowedMiss() pair {
	stage := min(max(s.tol, s.gapError), 1)
	primal, dual := stage*s.units.least.primal, stage*s.units.slope
	if s.degree > 0 {
		primal = min(primal, s.products/norm(s.iterate.z))
		dual = min(dual, s.products/s.stride)
	}
	return pair{tTheta * max(s.sizes.primal, primal), tTheta * max(s.sizes.dual, dual)}
}

// aim sets the target: see the method of [cone].
func (s *Solver) aim(mu float64, predictor *point) (withheld float64) {
	v, target := &s.iterate, s.target
	if predictor == nil {
		copy(target[:s.linear], v.s)
	} else {
		for k := s.equalities; k < s.linear; k++ {
			// To lift a product by more than this in one step would block the others.
			change, most := predictor.s[k]*predictor.z[k]-mu, -tLift*v.s[k]*v.z[k]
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

// stretch returns how far along d the iterate is after a step of the given length and a return to τ = 1.
func (d *direction) stretch(length float64) float64 { return length / (1 + length*d.tau) }

// reach returns the longest steps, up to limit, that stay in the cones.
func (s *Solver) reach(d *direction, limit float64) lengths {
	v := &s.iterate
	if d.tau < 0 {
		limit = min(limit, -(1-1e-6)/d.tau)
	}
	primal, dual := d.stretch(limit), d.stretch(limit)
	primal = shortest(v.s[s.equalities:s.linear], d.s[s.equalities:s.linear], primal)
	dual = shortest(v.z[s.equalities:s.linear], d.z[s.equalities:s.linear], dual)
	if s.kappa+dual*d.kappa < 0 {
		dual = -s.kappa / d.kappa
	}
	if s.kappa+primal*d.kappa < 0 {
		primal = -s.kappa / d.kappa
	}
	s.run(sweep{body: reachCones, point: &d.point, step: lengths{primal, dual}})
	for i := range s.shards {
		primal, dual = min(primal, s.shards[i].reach.primal), min(dual, s.shards[i].reach.dual)
	}
	return lengths{primal / (1 - primal*d.tau), dual / (1 - dual*d.tau)}
}

func shortest(v, dv []float64, limit float64) float64 {
	dv = dv[:len(v)]
	for k, value := range v {
		if value+limit*dv[k] < 0 {
			limit = -value / dv[k]
		}
	}
	return limit
}

// centring returns σ, the share of μ to aim at, from how far the predictor would lower it.
func (s *Solver) centring(d *direction, step lengths) float64 {
	v, a, b := &s.iterate, d.stretch(step.primal), d.stretch(step.dual)
	after := s.products + a*simd.Dot(d.s, v.z) + b*simd.Dot(v.s, d.z) + a*b*simd.Dot(d.s, d.z) + s.kappa + min(a, b)*d.kappa
	ratio := min(max(after*(1+step.primal*d.tau)*(1+step.dual*d.tau)/(s.products+s.kappa), 0), 1)
	return max(math.Pow(ratio, tPow), tSigMin)
}

// fraction returns the share of the way to the boundary that a step takes.
func (s *Solver) fraction(predicted float64) float64 {
	if s.degree == 0 {
		return 1
	}
	return s.fractions[0] + (s.fractions[1]-s.fractions[0])*predicted
}

// balanced makes the steps equal if their difference, through P, would undo the fall of the dual residual.
func (s *Solver) balanced(step lengths, allowed pair) lengths {
	d := &s.step
	if s.p == nil || s.aimless || step.primal == step.dual {
		return step
	}
	clear(s.curvature)
	addSymmetric(s.curvature, s.p, d.x)
	added := math.Abs(d.stretch(step.primal)-d.stretch(step.dual)) * norm(s.curvature)
	if added > tBal*max(s.sizes.dual, allowed.dual) {
		return lengths{step.least(), step.least()}
	}
	return step
}

// move takes the step, or a shorter one if a cone refuses it.
func (s *Solver) move(step lengths) bool {
	v, d, next := &s.iterate, &s.step, &s.trial.point
	const shortestStep = 1e-7
	floor := tBeta // It yields, as the iterate itself may be under it.
	for ; max(step.primal, step.dual) > shortestStep; step = (lengths{tBack * step.primal, tBack * step.dual}) {
		a, b := d.stretch(step.primal), d.stretch(step.dual)
		simd.Axpby(next.all[:s.n+s.slots], 1, v.all[:s.n+s.slots], a, d.all[:s.n+s.slots])
		simd.Axpby(next.z, 1, v.z, b, d.z)
		products := simd.Dot(next.s, next.z)
		if !(math.Abs(products+simd.Sum(next.x)) < math.Inf(1)) {
			return false
		}
		if floor *= tRelax; s.moveTo(next, floor*products/max(s.degree, 1)) {
			copy(v.all, next.all)
			s.kappa += min(a, b) * d.kappa
			s.tau *= 1 + step.least()*d.tau
			s.stride = a * norm(d.x)
			return true
		}
	}
	return false
}

// moveTo moves the cones to v, and reports whether they all accept it.
func (k *system) moveTo(v *point, floor float64) bool {
	k.run(sweep{body: moveCones, point: v, mu: floor})
	return !slices.ContainsFunc(k.shards, func(part shard) bool { return part.refused })
}
