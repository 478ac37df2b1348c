package lp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/lp"
)

type row = []float64

func TestTinyCases(t *testing.T) {
	for name, c := range map[string]struct {
		problem   lp.Problem
		status    spida.Status
		objective float64
	}{
		"nothing":            {lp.Problem{Constant: 3}, spida.Optimal, 3},
		"no rows":            {lp.Problem{Cost: row{1, -2}, Lower: row{1, 0}, Upper: row{5, 4}}, spida.Optimal, -7},
		"no rows, unbounded": {lp.Problem{Cost: row{1, -2}}, spida.Unbounded, 0},
		"no columns":         {lp.Problem{A: lp.Matrix{Rows: 1}, RowLower: row{1}}, spida.Infeasible, 0},
		"no objective":       {lp.Problem{A: matrix(t, row{1, 1}, row{1, -1}), RowLower: row{2, 1}, RowUpper: row{2, 3}}, spida.Optimal, 0},
		"two, unbounded":     {lp.Problem{Cost: row{-1, -1}, A: matrix(t, row{1, -1}), RowLower: row{-1}, RowUpper: row{1}}, spida.Unbounded, 0},
		"bounds as rows": {lp.Problem{
			Cost: row{1, -1}, A: matrix(t, row{2, 0}, row{0, -1}), RowLower: row{2, -3}, Lower: row{-inf, -inf},
		}, spida.Optimal, -2},
		"x = 1, x <= 1": {lp.Problem{A: matrix(t, row{1}, row{1}), RowLower: row{1, -inf}, RowUpper: row{1, 1}}, spida.Optimal, 0},
		"rows conflict": {lp.Problem{A: matrix(t, row{1, 1}, row{2, 2}), RowLower: row{3, -inf}, RowUpper: row{inf, 4}}, spida.Infeasible, 0},
		"infeasible on both sides": {lp.Problem{
			Cost: row{0, 0, -1}, A: matrix(t, row{1, 2, 0}, row{2, 1, 0}, row{1, 1, 0}), RowLower: row{-inf, -inf, 1}, RowUpper: row{1, 1, inf},
		}, spida.Infeasible, 0},
		"repeated and zero entries": {lp.Problem{
			Cost: row{1}, A: lp.Matrix{Rows: 2, Cols: 1, Start: []int{0, 3}, Index: []int32{1, 0, 1}, Values: row{1, 0, 3}}, RowLower: row{0, 2},
		}, spida.Optimal, 0.5},
	} {
		for _, method := range methods {
			t.Run(name+"/"+string(method), func(t *testing.T) {
				r := solve(t, c.problem, spida.Settings{Method: method, MaxIter: 400})
				if r.Status != c.status || r.Status == spida.Optimal && !near(r.Objective, c.objective, 1e-5) {
					t.Fatalf("%v with %g, want %v with %g", r.Status, r.Objective, c.status, c.objective)
				}
				verify(t, c.problem, r)
			})
		}
	}
}

// The duals are those that HiGHS gives, for either sense.
func TestSigns(t *testing.T) {
	for sign, maximize := range map[float64]bool{1: true, -1: false} {
		p := lp.Problem{
			Maximize: maximize, Cost: row{3 * sign, 5 * sign, sign},
			A: matrix(t, row{1, 0, 0}, row{0, 2, 1}, row{3, 2, 1}), RowUpper: row{4, 12, 18},
		}
		r := solve(t, p, spida.Settings{Tol: 1e-9})
		if !floats.EqualApprox(r.X, row{2, 6, 0}, 1e-7) || !floats.EqualApprox(r.Y, row{0, 1.5 * sign, sign}, 1e-7) ||
			!floats.EqualApprox(r.ReducedCosts, row{0, 0, -1.5 * sign}, 1e-7) {
			t.Errorf("x %v, y %v, reduced costs %v", r.X, r.Y, r.ReducedCosts)
		}
	}
}

func TestEveryStatusIsProved(t *testing.T) {
	seen := map[spida.Status]int{}
	for seed := range trials(1500) {
		p := anyOutcome(t, rand.New(rand.NewPCG(1, uint64(seed))))
		for _, method := range methods {
			r := solve(t, p, spida.Settings{Method: method, MaxIter: 100_000})
			if verify(t, p, r); t.Failed() {
				t.Fatalf("seed %d, %s: %+v", seed, method, p)
			}
			seen[r.Status]++
		}
	}
	if len(seen) != 3 {
		t.Errorf("the trials ended in %v", seen)
	}
}

func TestPlantedOptima(t *testing.T) {
	for seed := range trials(60) {
		rng := rand.New(rand.NewPCG(2, uint64(seed)))
		p, optimum := planted(t, rng, 5+rng.IntN(60), 5+rng.IntN(100), 1000)
		before := fmt.Sprint(p)
		for method, limit := range map[spida.Method]int{lp.Balanced: 1000, lp.MatrixFree: 500_000} {
			r := solve(t, p, spida.Settings{Method: method, MaxIter: limit})
			if verify(t, p, r); t.Failed() || r.Status != spida.Optimal || !near(r.Objective, optimum, 1e-4) {
				t.Fatalf("seed %d, %s: %v with %g, want %g", seed, method, r.Status, r.Objective, optimum)
			}
		}
		if fmt.Sprint(p) != before {
			t.Fatal("Solve changed the problem")
		}
	}
}

// chain is x₀ ≥ 1 and xₖ₊₁ ≥ factor·xₖ + z, whose feasible points are all huge.
func chain(t *testing.T, length int, factor float64) lp.Problem {
	t.Helper()
	rows := make([]row, length)
	p := filledIn(lp.Problem{}, length, length+2)
	for k := range rows {
		rows[k] = make(row, length+2)
		rows[k][k], rows[k][k+1], rows[k][length+1], p.RowLower[k] = -factor, 1, -1, 0
	}
	p.A, p.Lower[0], p.Cost[length] = matrix(t, rows...), 1, 1
	return p
}

func TestNearMissesAreNotRays(t *testing.T) {
	for name, p := range map[string]lp.Problem{
		"long chain":    chain(t, 14, 10),
		"steep chain":   chain(t, 3, 1e6),
		"tiny entries":  {Cost: row{1, 2}, A: matrix(t, row{1e-12, 1e-12}), RowLower: row{1}},
		"near parallel": {A: matrix(t, row{1, -1}, row{1, -1 - 1e-9}), RowLower: row{1, -inf}, RowUpper: row{inf, 0}},
		"far optimum":   {Cost: row{-1, 0}, A: matrix(t, row{1, -1}, row{-1, 1 + 1e-9}), RowUpper: row{0, 1}},
		"no interior": {
			Cost: row{1, 1, 1}, A: matrix(t, row{1, -1, 0}, row{0, 1, -1}, row{-1, 0, 1}, row{1, 1, 1}), RowLower: row{0, 0, 0, 1e9},
		},
	} {
		for _, method := range methods {
			if r := solve(t, p, spida.Settings{Method: method, MaxIter: 5000}); r.Status != spida.Optimal && r.Status != spida.IterationLimit {
				t.Errorf("%s, %s: %v", name, method, r.Status)
			}
		}
	}
}

func TestOneLargeBoundHidesNothing(t *testing.T) {
	p := lp.Problem{
		A:        matrix(t, row{1, 2, 0}, row{2, 1, 0}, row{1, 1, 0}, row{1, 1, 1}),
		RowLower: row{-inf, -inf, 0.7, 1e9}, RowUpper: row{1, 1, inf, 1e9},
	}
	for _, method := range methods {
		if r := solve(t, p, spida.Settings{Method: method, MaxIter: 20_000}); r.Status == spida.Optimal {
			t.Errorf("%s: optimal with a violation of %g", method, r.MaxViolation)
		}
	}
}

// Modellers write huge bounds for "none", and huge costs for "never". They cost few steps.
func TestHugeNumbers(t *testing.T) {
	loosen := func(p *lp.Problem) {
		for _, bounds := range []row{p.Lower, p.Upper, p.RowLower, p.RowUpper} {
			for k, bound := range bounds {
				bounds[k] = min(max(bound, -1e15), 1e15)
			}
		}
	}
	loosenByRows := func(p *lp.Problem) {
		*p = withRows(t, *p, p.A.Cols, func(j int) lp.Entry { return lp.Entry{Row: j, Col: j, Value: 1} })
		p.RowLower, p.RowUpper = append(p.RowLower, slices.Repeat(row{-1e15}, p.A.Cols)...), append(p.RowUpper, slices.Repeat(row{1e15}, p.A.Cols)...)
	}
	penalise := func(p *lp.Problem) {
		for i := range p.A.Rows {
			p.A.Index, p.A.Values = append(p.A.Index, int32(i)), append(p.A.Values, 1)
			p.A.Cols, p.A.Start = p.A.Cols+1, append(p.A.Start, len(p.A.Index))
			p.Cost, p.Lower, p.Upper = append(p.Cost, 1e15), append(p.Lower, 0), append(p.Upper, inf)
		}
	}
	for name, change := range map[string]func(*lp.Problem){"loose bounds": loosen, "loose rows": loosenByRows, "penalties": penalise} {
		before, after := 0, 0
		for seed := range trials(30) {
			p, optimum := planted(t, rand.New(rand.NewPCG(11, uint64(seed))), 30, 50, 10)
			before += solve(t, p, spida.Settings{}).Iterations
			change(&p)
			r := solve(t, p, spida.Settings{MaxIter: 3000})
			if after += r.Iterations; r.Status != spida.Optimal || !near(r.Objective, optimum, 1e-5) {
				t.Errorf("%s, seed %d: %v with %g, want %g", name, seed, r.Status, r.Objective, optimum)
			}
		}
		if 2*after > 3*before {
			t.Errorf("%s take the steps from %d to %d", name, before, after)
		}
	}
}

func TestLimitAfterPrimalRay(t *testing.T) {
	p, _ := planted(t, rand.New(rand.NewPCG(3, 3)), 30, 50, 1)
	p.A.Cols, p.A.Start = p.A.Cols+1, append(p.A.Start, len(p.A.Index))
	p.Cost, p.Lower, p.Upper = append(p.Cost, -1), append(p.Lower, 0), append(p.Upper, inf)
	if r := solve(t, p, spida.Settings{MaxIter: 2}); r.Status != spida.InfeasibleOrUnbounded || r.PrimalRay[50] != 1 {
		t.Errorf("%v with the ray %v", r.Status, r.PrimalRay)
	}
	verify(t, p, solve(t, p, spida.Settings{}))
}

func TestCrossedBounds(t *testing.T) {
	r := solve(t, lp.Problem{Upper: row{1, -1}, ColumnNames: []string{"a", "b"}}, spida.Settings{})
	want := []string{`column "b" has the lower bound 0, above its upper bound -1`}
	if r.Status != spida.Infeasible || !reflect.DeepEqual(r.Warnings, want) {
		t.Errorf("%v, %q", r.Status, r.Warnings)
	}
}

func TestWarmStart(t *testing.T) {
	p, _ := planted(t, rand.New(rand.NewPCG(4, 4)), 60, 100, 10)
	p.Maximize = true
	floats.Scale(-1, p.Cost)
	first := solve(t, p, spida.Settings{Tol: 1e-10})
	for _, method := range methods {
		if r := solve(t, p, spida.Settings{Method: method, X0: first.X, Y0: first.Y}); r.Status != spida.Optimal || r.Iterations > 1 {
			t.Errorf("%s: %v after %d steps", method, r.Status, r.Iterations)
		}
	}
}

func TestBadInput(t *testing.T) {
	a := matrix(t, row{1, 2})
	for want, c := range map[string]struct {
		lp.Problem
		spida.Settings
	}{
		"Cost has 1 values":                   {Problem: lp.Problem{A: a, Cost: row{1}}},
		"RowUpper has 2 values":               {Problem: lp.Problem{A: a, RowUpper: row{1, 2}}},
		"the cost of column 1 is NaN":         {Problem: lp.Problem{A: a, Cost: row{1, math.NaN()}}},
		`lower bound of row "cap" is +Inf`:    {Problem: lp.Problem{A: a, RowLower: row{inf}, RowNames: []string{"cap"}}},
		"constant is +Inf":                    {Problem: lp.Problem{Constant: inf}},
		"column 0 has an entry in row 7":      {Problem: lp.Problem{A: lp.Matrix{Rows: 1, Cols: 1, Start: []int{0, 1}, Index: []int32{7}, Values: row{1}}}},
		"-1×2":                                {Problem: lp.Problem{A: lp.Matrix{Rows: -1, Cols: 2}}},
		"Y0 has 3 values":                     {lp.Problem{A: a}, spida.Settings{Y0: row{1, 2, 3}}},
		"choose one of matrix-free, balanced": {Settings: spida.Settings{Method: spida.PDHG}},
		"choose their own steps":              {Settings: spida.Settings{Steps: spida.Steps{Mu: 1}}},
	} {
		if _, err := lp.Solve(t.Context(), c.Problem, c.Settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := lp.DenseMatrix([][]float64{{1, 2}, {3}}); err == nil {
		t.Error("ragged rows were accepted")
	}
	if _, err := lp.SparseMatrix(1, 1, []lp.Entry{{Row: 1 << 32}}); err == nil {
		t.Error("an entry outside the matrix was accepted")
	}
}
