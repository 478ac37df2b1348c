package lp_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/lp"
)

var (
	inf     = math.Inf(1)
	methods = []spida.Method{lp.Balanced, lp.MatrixFree}
)

func matrix(t testing.TB, rows ...[]float64) lp.Matrix {
	t.Helper()
	a, err := lp.DenseMatrix(rows)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func solve(t testing.TB, p lp.Problem, settings spida.Settings) *lp.Result {
	t.Helper()
	r, err := lp.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// products returns Ax and Aᵀy, and the same for the magnitudes.
func products(a lp.Matrix, x, y []float64) (ax, aty, axSize, atySize []float64) {
	ax, axSize, aty, atySize = make([]float64, len(y)), make([]float64, len(y)), make([]float64, len(x)), make([]float64, len(x))
	for j := range a.Cols {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			i, v := a.Index[k], a.Values[k]
			ax[i], axSize[i] = ax[i]+v*x[j], axSize[i]+math.Abs(v*x[j])
			aty[j], atySize[j] = aty[j]+v*y[i], atySize[j]+math.Abs(v*y[i])
		}
	}
	return ax, aty, axSize, atySize
}

// filledIn returns the problem with its nil vectors spelled out.
func filledIn(p lp.Problem, rows, cols int) lp.Problem {
	fill := func(v *[]float64, n int, value float64) {
		if *v == nil {
			*v = slices.Repeat([]float64{value}, n)
		}
	}
	fill(&p.Cost, cols, 0)
	fill(&p.Lower, cols, 0)
	fill(&p.Upper, cols, inf)
	fill(&p.RowLower, rows, -inf)
	fill(&p.RowUpper, rows, inf)
	return p
}

// least returns the least of slope·v over [lower, upper].
func least(slope, lower, upper float64) float64 {
	if slope == 0 {
		return 0
	}
	return min(slope*lower, slope*upper)
}

// verify recomputes the proof of the result's status from the problem, with no code of the solver's.
func verify(t testing.TB, p lp.Problem, r *lp.Result) {
	t.Helper()
	p = filledIn(p, len(r.Y), len(r.X))
	sense := 1.0
	if p.Maximize {
		sense = -1
	}
	switch r.Status {
	case spida.Optimal:
		verifyFeasible(t, p, r)
		verifyDual(t, p, r, sense)
	case spida.Infeasible:
		verifyDualRay(t, p, r)
	case spida.Unbounded:
		verifyFeasible(t, p, r)
		verifyPrimalRay(t, p, r, sense)
	default:
		t.Errorf("status %v after %d steps, error %g", r.Status, r.Iterations, r.Error)
	}
}

func verifyFeasible(t testing.TB, p lp.Problem, r *lp.Result) {
	t.Helper()
	ax, _, size, _ := products(p.A, r.X, r.Y)
	for j, x := range r.X {
		if !(x >= p.Lower[j] && x <= p.Upper[j]) {
			t.Errorf("column %d is %g, outside its bounds", j, x)
		}
	}
	var misses, bounds float64
	for i, activity := range ax {
		miss, bound := max(0, p.RowLower[i]-activity, activity-p.RowUpper[i]), 0.0
		for _, b := range []float64{p.RowLower[i], p.RowUpper[i]} {
			if !math.IsInf(b, 0) {
				bound = max(bound, math.Abs(b))
			}
		}
		// No x in float64 can do better than the rounding of a row's terms.
		misses, bounds = math.Hypot(misses, max(0, miss-0x1p-51*size[i])), math.Hypot(bounds, bound)
		if rounding := 1e-13 * size[i]; miss > r.MaxViolation+rounding || math.Abs(activity-r.Activity[i]) > rounding {
			t.Errorf("row %d is %g and misses by %g; the result has %g and at most %g", i, activity, miss, r.Activity[i], r.MaxViolation)
		}
	}
	if !(misses <= 1.01*r.Tol*(1+bounds)) {
		t.Errorf("the primal residual is %g", misses/(1+bounds))
	}
}

func verifyDual(t testing.TB, p lp.Problem, r *lp.Result, sense float64) {
	t.Helper()
	_, aty, _, size := products(p.A, r.X, r.Y)
	primal, dual, misses, costs := p.Constant, p.Constant, 0.0, 0.0
	for i, y := range r.Y {
		dual += sense * least(sense*y, p.RowLower[i], p.RowUpper[i])
	}
	for j, cost := range p.Cost {
		reduced := cost - aty[j]
		if math.Abs(reduced-r.ReducedCosts[j]) > 1e-13*(size[j]+math.Abs(cost)) {
			t.Errorf("reduced cost %d is %g, not %g", j, reduced, r.ReducedCosts[j])
		}
		primal, costs = primal+cost*r.X[j], math.Hypot(costs, cost)
		if term := least(sense*reduced, p.Lower[j], p.Upper[j]); math.IsInf(term, 0) {
			misses = math.Hypot(misses, reduced)
		} else {
			dual += sense * term
		}
	}
	scale := 1 + math.Abs(primal) + math.Abs(dual)
	if gap := math.Abs(primal-dual) / scale; !(gap <= 1.01*r.Tol && misses <= 1.01*r.Tol*(1+costs)) || math.Abs(primal-r.Objective) > 1e-10*scale {
		t.Errorf("objective %g (reported %g), bound %g, dual residual %g", primal, r.Objective, dual, misses/(1+costs))
	}
}

func verifyDualRay(t testing.TB, p lp.Problem, r *lp.Result) {
	t.Helper()
	_, aty, _, size := products(p.A, r.X, r.DualRay)
	value := 0.0
	for i, y := range r.DualRay {
		value += least(y, p.RowLower[i], p.RowUpper[i])
	}
	for j, slope := range aty {
		if math.Abs(slope) > 1e-11*size[j] {
			value += least(-slope, p.Lower[j], p.Upper[j])
		}
	}
	if !(value > 0) {
		t.Errorf("the dual ray's value is %g", value)
	}
}

func verifyPrimalRay(t testing.TB, p lp.Problem, r *lp.Result, sense float64) {
	t.Helper()
	slopes, _, size, _ := products(p.A, r.PrimalRay, r.Y)
	value := 0.0
	for j, move := range r.PrimalRay {
		if value += sense * p.Cost[j] * move; move != 0 && !math.IsInf(least(-move, p.Lower[j], p.Upper[j]), 0) {
			t.Errorf("a bound of column %d stops the ray", j)
		}
	}
	for i, slope := range slopes {
		if math.Abs(slope) > 1e-11*size[i] && !math.IsInf(least(-slope, p.RowLower[i], p.RowUpper[i]), 0) {
			t.Errorf("row %d stops the ray", i)
		}
	}
	if !(value < 0) {
		t.Errorf("the objective changes by %g along the ray", value)
	}
}

// anyOutcome returns a small problem in whole numbers, which may be infeasible, unbounded or
// degenerate, and often has rows and columns for the presolve.
func anyOutcome(t testing.TB, rng *rand.Rand) lp.Problem {
	t.Helper()
	m, n := 1+rng.IntN(8), 1+rng.IntN(8)
	whole := func(limit int) float64 { return float64(rng.IntN(2*limit+1) - limit) }
	around := func(centre float64) (lower, upper float64) {
		below, above := centre-float64(rng.IntN(3)), centre+float64(rng.IntN(3))
		pair := [][2]float64{{below, inf}, {below, inf}, {-inf, above}, {below, above}, {centre, centre}, {-inf, inf}}[rng.IntN(6)]
		return pair[0], pair[1]
	}
	p := filledIn(lp.Problem{Maximize: rng.IntN(2) == 0, Constant: whole(5)}, m, n)
	point, rows := make([]float64, n), make([][]float64, m)
	for j := range n {
		point[j], p.Cost[j] = whole(3), whole(3)
		p.Lower[j], p.Upper[j] = around(point[j])
	}
	for i := range rows {
		rows[i] = make([]float64, n)
		copied, factor, activity := rng.IntN(4*m), whole(3), 0.0
		for j := range n {
			if copied < i {
				rows[i][j] = factor * rows[copied][j]
			} else if rng.IntN(2) == 0 {
				rows[i][j] = whole(4)
			}
			activity += rows[i][j] * point[j]
		}
		if rng.IntN(6) == 0 {
			activity += whole(9)
		}
		p.RowLower[i], p.RowUpper[i] = around(activity)
	}
	p.A = matrix(t, rows...)
	return p
}

// planted returns a sparse problem that is built round an optimal pair, and its optimum. Its rows
// and columns are in units of up to spread times more or less than one.
func planted(t testing.TB, rng *rand.Rand, m, n int, spread float64) (p lp.Problem, optimum float64) {
	t.Helper()
	unit := func() float64 { return math.Pow(spread, 2*rng.Float64()-1) }
	// bound gives value bounds, and returns a multiplier that fits them.
	bound := func(value, unit float64, lower, upper *float64) float64 {
		price := rng.Float64() / unit
		kind := [][3]float64{{0, inf, price}, {0, unit, price}, {-inf, 0, -price}, {-unit, inf, 0}, {-unit, unit, 0}, {0, inf, 0}}[rng.IntN(6)]
		*lower, *upper = value+kind[0], value+kind[1]
		return kind[2]
	}
	p = filledIn(p, m, n)
	x, y, rowUnits := make([]float64, n), make([]float64, m), make([]float64, m)
	for i := range rowUnits {
		rowUnits[i] = unit()
	}
	var entries []lp.Entry
	for j := range n {
		u := unit()
		x[j] = u * rng.NormFloat64()
		p.Cost[j] = bound(x[j], u, &p.Lower[j], &p.Upper[j])
		for range 1 + rng.IntN(5) {
			i := rng.IntN(m)
			entries = append(entries, lp.Entry{Row: i, Col: j, Value: rng.NormFloat64() * rowUnits[i] / u})
		}
	}
	var err error
	if p.A, err = lp.SparseMatrix(m, n, entries); err != nil {
		t.Fatal(err)
	}
	ax, _, _, _ := products(p.A, x, y)
	for i, activity := range ax {
		if y[i] = bound(activity, rowUnits[i], &p.RowLower[i], &p.RowUpper[i]); i%3 == 0 {
			p.RowLower[i], p.RowUpper[i] = activity, activity
		}
	}
	_, aty, _, _ := products(p.A, x, y)
	for j := range n {
		p.Cost[j] += aty[j]
		optimum += p.Cost[j] * x[j]
	}
	return p, optimum
}

// withRows returns the problem with count more rows in its matrix, and one more entry in each column.
func withRows(t testing.TB, p lp.Problem, count int, entry func(j int) lp.Entry) lp.Problem {
	t.Helper()
	var entries []lp.Entry
	for j := range p.A.Cols {
		added := entry(j)
		added.Row += p.A.Rows
		entries = append(entries, added)
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			entries = append(entries, lp.Entry{Row: int(p.A.Index[k]), Col: j, Value: p.A.Values[k]})
		}
	}
	var err error
	if p.A, err = lp.SparseMatrix(p.A.Rows+count, p.A.Cols, entries); err != nil {
		t.Fatal(err)
	}
	return p
}

func near(got, want, tol float64) bool { return math.Abs(got-want) <= tol*(1+math.Abs(want)) }

// trials returns how many cases a property test tries.
func trials(full int) int {
	if testing.Short() {
		return full/10 + 1
	}
	return full
}
