package barrier

import (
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
	s.dualNoise = min(4*rounding*s.price, 10*s.tol*s.units.slope)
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
