package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A repair is what the Newton step that would remove the residuals says about them. Along a direction
// that the data barely see, a tiny residual can stand for a long way.
type repair struct {
	// gain is how much it would move the objective or its bound.
	gain float64
	// It fits if it stays well inside the cones, which shows that a feasible point is near.
	primalFits, dualFits bool
	// hidden is by what factor a dual residual that no step can remove is above rounding, or zero.
	hidden float64
}

func (s *Solver) tryRepair(objective float64) (r repair) {
	d, v := &s.trial, &s.iterate
	size, terms := norm(v.x), norm(s.multiplier[:s.m])+s.units.slope
	if s.p != nil {
		terms += size
	}
	// The dual equations must be met to rounding. Rounded data often leave the primal ones no solution.
	const primalShare, dualRounding = 0.1, 1e-14
	allowed := pair{max(primalShare*s.sizes.primal, rounding*size, s.deep()*s.units.least.primal), dualRounding * terms}
	if s.wary {
		allowed.dual /= 10
	}
	s.request = request{&s.residual, 1, s.zero}
	s.solve(&d.point, &s.request)
	s.refine(&d.point, 1, allowed)
	s.effect(&s.miss, &d.point) // The refinement's own account of the miss drifts.
	simd.Axpy(s.miss.all, 1, s.residual.all)
	s.dropRounding(&s.miss, &d.point)

	const room = 1.05
	d.tau, d.kappa = 0, 0
	reach := s.reach(d, 2*room)
	r.primalFits, r.dualFits = reach.primal > room && norm(s.miss.primal) <= allowed.primal, reach.dual > room
	if s.aimless {
		return r
	}
	r.gain = math.Abs(simd.Dot(s.residual.dual, d.x)) + math.Abs(simd.Dot(s.residual.primal, d.z))
	if left := norm(s.miss.dual) / allowed.dual; left > 1 && (s.wary || s.missIsHidden(objective)) {
		r.hidden, s.wary = left, true
	}
	return r
}

// missIsHidden reports whether the dual equations' miss lies along a direction that hardly changes any
// slack or the gradient. If not, it is only the rounding of a factor whose weights are far apart. A bound
// does not count if the objective would change by more than the tolerance on the way to it.
func (s *Solver) missIsHidden(objective float64) bool {
	const hardly = 1e-4
	d, r := &s.trial.point, &s.miss
	clear(r.primal)
	s.request = request{r, 1, s.zero}
	s.solve(d, &s.request)
	slope := math.Abs(simd.Dot(r.dual, d.x))
	clear(d.all[s.n:])
	s.apply(r, d)
	for k := s.equalities; k < s.linear; k++ {
		if change := math.Abs(r.primal[k]); change > 0 && s.share(slope*s.iterate.s[k]/change, objective) > s.tol {
			r.primal[k] = 0
		}
	}
	return norm(r.all) < hardly*norm(d.x)
}

func norm(v []float64) float64 { return math.Sqrt(simd.SumSquares(v)) }
