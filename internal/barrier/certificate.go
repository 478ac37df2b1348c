package barrier

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Solution is a point in the problem's own terms, with its certificate.
type Solution struct {
	spida.Certificate
	// X is within its bounds. Y and Activity have a value for each row of A, and in a cone's rows
	// Activity includes the offset. ReducedCosts is Px + Cost − AᵀY.
	X, Y, Activity, ReducedCosts []float64
	// MaxViolation bounds how far the rows are from their bounds and cones.
	MaxViolation float64
	// DualRay, over the rows, is nil unless it proves that no point is feasible. PrimalRay is nil
	// unless it proves that there is no optimum.
	DualRay, PrimalRay []float64
}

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
	s.dualNoise = s.priceRounding()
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

// priceRounding returns what rounding may leave of the dual residual. It goes by the largest slope that
// the rows' multipliers balance, and not by those, which may grow without need.
func (s *Solver) priceRounding() (largest float64) {
	for j, held := range s.multiplier[s.m:] {
		if slope := math.Abs(s.cost[j] + s.curvature[j]); slope > largest && math.Abs(held) < 1e-3*slope {
			largest = slope
		}
	}
	return 16 * rounding * min(largest, s.price)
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
// stand for a long way.
func (s *Solver) gain() float64 {
	d, v := &s.trial.point, &s.iterate
	s.request = request{&s.residual, 1, s.zero}
	s.solve(d, &s.request)
	s.refine(d, 1, pair{
		max(tGainTheta*s.sizes.primal, rounding*math.Sqrt(simd.SumSquares(v.x))),
		max(tGainTheta*s.sizes.dual, s.dualNoise),
	})
	return math.Abs(simd.Dot(s.residual.dual, d.x)) + math.Abs(simd.Dot(s.residual.primal, d.z))
}

// certify states v in the problem's own terms, and checks it there, with compensated sums. The bound is
// the Lagrangian's value. gain is added to the doubt about the objective.
func (s *Solver) certify(into *Solution, v *point, origin []float64, gain float64) {
	p, x, y := s.problem, into.X, into.Y
	rows, columns := s.scaling.Rows, s.scaling.Columns
	for j := range x {
		x[j] = min(max((origin[j]+v.x[j])*columns[j], p.Lower[j]), p.Upper[j])
	}
	s.gather(s.multiplier, v.z)
	if simd.Mul(y, s.multiplier[:s.m], rows); s.aimless {
		clear(y)
	}
	c := spida.Certificate{Objective: gradient(s.sums, p.P, p.Cost, p.Constant, x)}
	slopes, noise := into.ReducedCosts, s.change[s.m:]
	for j, sum := range s.sums {
		slopes[j], noise[j] = math.Abs(sum.Value()), rounding*sum.Magnitude()+s.dualNoise/columns[j]
	}

	var gap, doubt float64
	into.MaxViolation = 0
	violate := func(i int, by, terms float64) {
		into.MaxViolation = iterate.Larger(into.MaxViolation, by)
		c.PrimalResidual = iterate.Larger(c.PrimalResidual, (by-rounding*terms)*rows[i]/s.units.activity[i])
	}
	for i := range p.RowLower {
		sum := s.rowAndBack(i, x, y[i])
		above, below := sum, sum
		above.Add(-p.RowLower[i])
		below.Add(-p.RowUpper[i])
		into.Activity[i] = sum.Value()
		violate(i, max(-above.Value(), below.Value()), sum.Magnitude())
		if y[i] != 0 {
			side, _ := pick(y[i] < 0, &above, &below)
			gap, doubt = gap+y[i]*side.Value(), doubt+math.Abs(y[i]*side.Value())
		}
	}
	for k := range s.members {
		m, terms := &s.members[k], s.target
		first, last := s.rowOf(m.from), s.rowOf(m.to)
		for i := first; i < last; i++ {
			sum := s.rowAndBack(i, x, y[i])
			sum.Add(p.Offset[i-s.linearRows])
			into.Activity[i], terms[i-first] = sum.Value(), sum.Magnitude()
		}
		product := dot(into.Activity[first:last], y[first:last])
		if gap += product; m.contains(into.Activity[first:last], false, 0) {
			doubt += math.Abs(product)
			continue
		}
		// The slacks are in the cone, so the activity is no farther from it than from them.
		for i, slack := range m.of(v.s) {
			violate(first+i, math.Abs(into.Activity[first+i]-slack/rows[first+i]), terms[i])
		}
		inside := dot(m.of(v.s), m.of(v.z))
		if !s.aimless {
			doubt += inside + math.Abs(product-inside)
		}
	}
	for j, sum := range s.sums {
		// A bound takes up the reduced cost as far as its multiplier says. A loose one would magnify rounding.
		reduced, held, bound := sum.Value(), 2*s.multiplier[s.m+j]/columns[j], p.Lower[j]
		if held < 0 {
			bound = p.Upper[j]
		}
		if held = min(max(reduced, min(held, 0)), max(held, 0)); p.Lower[j] == p.Upper[j] {
			held = reduced
		}
		if held != 0 {
			gap, doubt = gap+held*(x[j]-bound), doubt+held*(x[j]-bound)
		}
		unit := iterate.Larger(s.units.slope/columns[j], slopes[j])
		c.DualResidual = iterate.Larger(c.DualResidual, (math.Abs(reduced-held)-noise[j])/unit)
		into.ReducedCosts[j] = reduced
	}
	c.Bound = c.Objective - gap
	s.conclude(&c, doubt+gain)
	into.Certificate = c
}

// rowAndBack returns row i's product with x, and takes y times the row from the columns' sums.
func (s *Solver) rowAndBack(i int, x []float64, y float64) (sum certify.Sum) {
	columns, values := s.problem.A.Row(i)
	for e, j := range columns {
		sum.AddProduct(values[e], x[j])
		s.sums[j].AddProduct(values[e], -y)
	}
	return sum
}
