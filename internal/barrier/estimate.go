package barrier

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// estimate evaluates the iterate's residual, and from it a certificate that is good but for rounding.
func (s *Solver) estimate() spida.Certificate {
	v, r := &s.iterate, &s.residual
	objective := s.evaluate(r, v)
	s.dropOwn(r)
	s.sizes, s.products = norms(r), simd.Dot(v.s, v.z)
	var c spida.Certificate
	worth := 0.0
	for k, miss := range r.primal[:s.linear] {
		worth += math.Abs(miss * v.z[k])
		if k < s.equalities {
			miss = -math.Abs(miss)
		}
		if miss = -miss - v.s[k]; miss > c.PrimalResidual*s.units.activity[s.at[k]] {
			c.PrimalResidual = miss / s.units.activity[s.at[k]]
		}
	}
	units := s.units.activity[s.linearRows:s.m]
	for k, miss := range r.primal[s.linear:] {
		if miss = math.Abs(miss) - rounding*math.Abs(v.s[s.linear+k]); miss > c.PrimalResidual*units[k] {
			c.PrimalResidual = miss / units[k]
		}
	}
	for i := range s.members {
		m := &s.members[i]
		worth += math.Abs(dot(m.of(r.primal), m.of(v.z)))
	}
	s.price = simd.AbsMax(s.multiplier[:s.m])
	s.dualNoise = min(4*rounding*s.price, tNoise*s.tol*s.units.slope)
	for j, miss := range r.dual {
		unit := iterate.Larger(s.units.slope, math.Abs(s.cost[j]+s.curvature[j]))
		if miss = math.Abs(miss) - s.dualNoise; miss > c.DualResidual*unit {
			c.DualResidual = miss / unit
		}
	}
	c.Objective, c.Bound = objective, objective-s.products-simd.Dot(r.primal, v.z)
	s.doubt = s.products + worth
	if s.aimless {
		c.Bound, c.DualResidual, s.doubt = objective, 0, 0
	}
	s.gapError = s.share(s.products, objective)
	s.conclude(&c, s.doubt)
	return c
}

// share returns what a doubt about the objective adds to the error.
func (s *Solver) share(doubt, objective float64) float64 {
	return max(certify.GapError(objective, objective-doubt, s.units.objective), certify.GapError(objective, objective+doubt, s.units.objective))
}

func (s *Solver) conclude(c *spida.Certificate, doubt float64) {
	c.Gap = certify.Gap(c.Objective, c.Bound)
	c.Error = max(c.PrimalResidual, c.DualResidual, s.share(doubt, c.Objective), certify.GapError(c.Objective, c.Bound, s.units.objective))
}

// gain returns how much the objective or its bound could still move because of the residuals, by the
// Newton step that would remove them. Along a direction that the data barely see, a tiny residual can
// stand for a long way. So the step must bring the dual residual down to rounding, and left says by
// what factor it fails to.
func (s *Solver) gain() (gain, left float64) {
	d, v := &s.trial.point, &s.iterate
	size := math.Sqrt(simd.SumSquares(v.x))
	terms := math.Sqrt(simd.SumSquares(s.multiplier[:s.m])) + s.units.slope
	if s.p != nil {
		terms += size
	}
	allowed := pair{max(tGainTheta*s.sizes.primal, rounding*size, tGainP*s.tol*s.units.least.primal), tFloor * terms}
	s.request = request{&s.residual, 1, s.zero}
	s.solve(d, &s.request)
	s.refine(d, 1, allowed)
	gain = math.Abs(simd.Dot(s.residual.dual, d.x)) + math.Abs(simd.Dot(s.residual.primal, d.z))
	if left = norms(&s.miss).dual / allowed.dual; left <= tLeft || !s.missIsHidden() {
		return gain, 0
	}
	return gain, left
}

// missIsHidden reports whether the dual equations' miss lies along a direction that hardly changes any
// slack or the gradient. If not, it is only the rounding of a factor whose weights are far apart.
func (s *Solver) missIsHidden() bool {
	const hardly = 1e-4
	d, r := &s.trial.point, &s.miss
	clear(r.primal)
	s.request = request{r, 1, s.zero}
	s.solve(d, &s.request)
	clear(d.all[s.n:])
	s.apply(r, d)
	if Trace {
		fmt.Printf(" HIDDEN %.1e ", math.Sqrt(simd.SumSquares(r.all)/simd.SumSquares(d.x)))
	}
	return simd.SumSquares(r.all) < hardly*hardly*simd.SumSquares(d.x)
}
