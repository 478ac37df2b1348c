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

// An audit checks a solution on the problem as given, with compensated sums. The bound is the
// Lagrangian's value, which no origin enters.
type audit struct {
	*Solver
	*Solution
	given *Problem
	// gap is the sum of the multipliers times their slacks, and doubt that of the magnitudes.
	gap, doubt float64
}

// certify states v in the problem's own terms, and checks it there. gain adds to the doubt about the objective.
func (s *Solver) certify(v *point, origin []float64, gain float64) {
	a := audit{Solver: s, Solution: &s.solution, given: s.restatement.given, doubt: gain}
	x, y := s.pull[s.m:], s.pull[:s.m]
	for j, unit := range s.scaling.Columns {
		x[j] = min(max((origin[j]+v.x[j])*unit, s.problem.Lower[j]), s.problem.Upper[j])
	}
	s.gather(s.multiplier, v.z)
	simd.Mul(y, s.multiplier[:s.m], s.scaling.Rows)
	if s.aimless {
		clear(y)
	}
	x, y = s.restatement.restore(x, y)
	copy(a.X, x)
	copy(a.Y, y)
	p := a.given
	a.Certificate, a.MaxViolation = spida.Certificate{Objective: gradient(s.sums[:len(a.X)], p.P, p.Cost, p.Constant, a.X)}, 0
	for j, sum := range s.sums[:len(a.X)] { // Until the rows have been through, these hold the columns' units.
		if inner := s.restatement.innerColumn(j); inner != none {
			size := iterate.Larger(1, s.restatement.shrunk[inner]) / s.scaling.Columns[inner]
			a.ReducedCosts[j] = iterate.Larger(s.units.slope*size, math.Abs(sum.Value()))
			s.change[s.m+inner] = rounding*sum.Magnitude() + s.dualNoise*size
		}
	}
	a.checkRows()
	a.checkCones(v.s)
	a.checkColumns()
	a.Bound = a.Objective - a.gap
	s.conclude(&a.Certificate, a.doubt)
}

// product returns row i's activity, and takes its multiplier times the row from the columns' sums.
func (a *audit) product(i int) (sum certify.Sum) {
	columns, values := a.given.A.Row(i)
	for e, j := range columns {
		sum.AddProduct(values[e], a.X[j])
		a.sums[j].AddProduct(values[e], -a.Y[i])
	}
	return sum
}

// violate counts a row's miss, less what stating x in float64 may cost its terms.
func (a *audit) violate(i int, by, terms float64) {
	unit := terms // A definition holds to rounding.
	if inner := a.restatement.innerRow(i); inner != none {
		unit = a.units.activity[inner] / a.scaling.Rows[inner]
	}
	a.MaxViolation = iterate.Larger(a.MaxViolation, by)
	if by -= rounding * terms; by > a.PrimalResidual*unit {
		a.PrimalResidual = by / unit
	}
}

func (a *audit) count(product float64) { a.gap, a.doubt = a.gap+product, a.doubt+math.Abs(product) }

func (a *audit) checkRows() {
	for i, lower := range a.given.RowLower {
		sum := a.product(i)
		above, below := sum, sum
		above.Add(-lower)
		below.Add(-a.given.RowUpper[i])
		a.Activity[i] = sum.Value()
		a.violate(i, max(-above.Value(), below.Value()), sum.Magnitude())
		if y := a.Y[i]; y != 0 {
			side, _ := pick(y < 0, above, below)
			a.count(y * side.Value())
		}
	}
}

// checkCones takes the inner slacks, which are in the cones, as witnesses: the activity is no farther
// from a cone than from them.
func (a *audit) checkCones(slacks []float64) {
	linear, terms := len(a.given.RowLower), a.target
	for k := range a.members {
		m := &a.members[k]
		first, last := linear+m.from-a.linear, linear+m.to-a.linear
		for i := first; i < last; i++ {
			sum := a.product(i)
			sum.Add(a.given.Offset[i-linear])
			a.Activity[i], terms[i-first] = sum.Value(), sum.Magnitude()
		}
		activity, y := a.Activity[first:last], a.Y[first:last]
		if m.contains(activity, false, 0) {
			a.count(dot(activity, y))
			continue
		}
		inside, outside := 0.0, 0.0
		for i, slack := range m.of(slacks) {
			slack /= a.scaling.Rows[a.rowOf(m.from)]
			a.violate(first+i, math.Abs(activity[i]-slack), terms[i])
			inside, outside = inside+slack*y[i], outside+(activity[i]-slack)*y[i]
		}
		a.count(inside)
		a.count(outside)
	}
}

// checkColumns lets a bound take up a reduced cost about as far as its multiplier says. Beyond that, a
// loose bound would magnify rounding.
func (a *audit) checkColumns() {
	// Once a cone's slack has run off, each miss and its rounding count at their worth.
	hasRunOff := simd.AbsMax(a.Activity[len(a.given.RowLower):]) > certify.RunOff
	for j, sum := range a.sums[:len(a.X)] {
		reduced, lower, upper := sum.Value(), a.given.Lower[j], a.given.Upper[j]
		held, unit, noise := 0.0, sum.Magnitude(), 0.0
		if inner := a.restatement.innerColumn(j); inner != none {
			most := 2 * a.multiplier[a.m+inner] / a.scaling.Columns[inner]
			if row, ok := a.restatement.boundRow[inner]; ok {
				most = 2 * a.multiplier[row] * a.scaling.Rows[row]
			}
			held, unit, noise = min(max(reduced, min(most, 0)), max(most, 0)), a.ReducedCosts[j], a.change[a.m+inner]
			if a.problem.Lower[inner] == a.problem.Upper[inner] { // A row may have forced it to a bound.
				if noise += rounding * sum.Magnitude(); reduced > 0 && a.X[j] == lower || reduced < 0 && a.X[j] == upper {
					held = reduced
				}
			}
		}
		if bound, _ := pick(held < 0, lower, upper); lower == upper {
			held = reduced
		} else if held != 0 {
			a.count(held * (a.X[j] - bound))
		}
		if miss := math.Abs(reduced-held) - noise; !(miss <= a.DualResidual*unit) {
			a.DualResidual = miss / unit
		}
		if hasRunOff && held != reduced {
			a.doubt += (math.Abs(reduced-held) + 0x1p-53*sum.Magnitude()) * math.Abs(a.X[j])
		}
		a.ReducedCosts[j] = reduced
	}
}
