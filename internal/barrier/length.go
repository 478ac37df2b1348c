package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// lengths are the steps of x and s, and of z.
type lengths struct{ primal, dual float64 }

func (l lengths) least() float64 { return min(l.primal, l.dual) }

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
	const least = 1e-6
	return max(math.Pow(ratio, s.style.power), least)
}

// fraction returns the share of the way to the boundary that a step takes.
func (s *Solver) fraction(predicted float64) float64 {
	if s.degree == 0 {
		return 1
	}
	return s.style.fractions[0] + (s.style.fractions[1]-s.style.fractions[0])*predicted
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
	const tolerated = 0.3
	if added > tolerated*max(s.sizes.dual, allowed.dual) {
		return lengths{step.least(), step.least()}
	}
	return step
}

// move takes the step, or a shorter one if a cone refuses it.
func (s *Solver) move(step lengths) bool {
	v, d, next := &s.iterate, &s.step, &s.trial.point
	// The neighbourhood is the least share of the mean μ that a cone may have.
	const shortestStep, neighbourhood, back, yield = 1e-7, 1e-4, 0.8, 0.7
	floor := neighbourhood // It yields, as the iterate itself may be under it.
	for ; max(step.primal, step.dual) > shortestStep; step = (lengths{back * step.primal, back * step.dual}) {
		a, b := d.stretch(step.primal), d.stretch(step.dual)
		simd.Axpby(next.all[:s.n+s.slots], 1, v.all[:s.n+s.slots], a, d.all[:s.n+s.slots])
		simd.Axpby(next.z, 1, v.z, b, d.z)
		products := simd.Dot(next.s, next.z)
		if !(math.Abs(products+simd.Sum(next.x)) < math.Inf(1)) {
			return false
		}
		if floor *= yield; s.moveTo(next, floor*products/max(s.degree, 1)) {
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
