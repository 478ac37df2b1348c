package composite_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/control"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/composite"
	"github.com/spida-solver/spida/prox"
)

var (
	itself   = []composite.Part{{}}
	adaptive = []spida.Method{"", composite.Refitted, composite.Barrier, composite.MatrixFree}
)

func solve(t testing.TB, p composite.Problem, s spida.Settings, want spida.Status) *composite.Result {
	t.Helper()
	r, err := composite.Solve(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("method %q: %v after %d steps, want %v: %+v", s.Method, r.Status, r.Iterations, want, r.Certificate)
	}
	return r
}

func through(rows ...[]float64) []composite.Part { return []composite.Part{{Operator: matrix(rows)}} }

// projection is that of b = (3, −1, 0.5) on the simplex. It is (1, 0, 0), where x − b + ν·1 + y = 0
// gives the sum's multiplier ν = 2, and the bounds' y = (0, −3, −1.5).
func projection() composite.Problem {
	return composite.Problem{
		Variables: []composite.Variable{{Len: 3}},
		Terms:     []composite.Term{{Function: prox.SquaredL2(1), Parts: itself, Offset: []float64{-3, 1, -0.5}}},
		Constraints: []composite.Term{
			{Function: prox.Box(0, 0), Parts: through([]float64{1, 1, 1}), Offset: []float64{-1}},
			{Function: prox.NonNegative(), Parts: itself},
		},
	}
}

func TestMultipliers(t *testing.T) {
	for _, method := range append(adaptive, spida.PDHG) {
		r := solve(t, projection(), spida.Settings{Method: method, Tol: 1e-9, MaxIter: 2000}, spida.Optimal)
		if !floats.EqualApprox(slices.Concat(r.Values[0], r.Multipliers[0], r.Multipliers[1]), []float64{1, 0, 0, 2, 0, -3, -1.5}, 1e-6) {
			t.Errorf("method %q: x is %v, and the multipliers %v", method, r.Values, r.Multipliers)
		}
	}
}

func TestMaximize(t *testing.T) { // 5 + 2x − x² is 6 at x = 1.
	p := composite.Problem{
		Variables: []composite.Variable{{Len: 1, Cost: []float64{2}}}, Constant: 5, Maximize: true,
		Terms: []composite.Term{{Function: prox.SquaredL2(2), Parts: itself}},
	}
	r := solve(t, p, spida.Settings{History: true}, spida.Optimal)
	if last := r.History[len(r.History)-1]; math.Abs(r.Objective-6) > 1e-5 || math.Abs(r.Bound-6) > 1e-5 || last.Objective != r.Objective {
		t.Errorf("got %+v, and last in the history %+v", r.Certificate, last)
	}
}

func TestRaysAreCheckedAndNamed(t *testing.T) {
	for _, method := range adaptive {
		p := projection()
		p.Variables = append(p.Variables, composite.Variable{Len: 1})
		p.Constraints[0].Name, p.Constraints[0].Offset = "budget", []float64{1}
		p.Constraints = append(p.Constraints, composite.Term{Name: "idle", Function: prox.NonNegative(), Parts: []composite.Part{{Variable: 1}}})
		r := solve(t, p, spida.Settings{Method: method, MaxIter: 2000}, spida.Infeasible)
		// w·(Σx + 1) + ⟨v, x⟩ is w at every x if v = −w, and the sets allow it no more than zero if v ≤ 0.
		w, v := r.DualRay[0][0], r.DualRay[1]
		if !(w > 0) || !floats.EqualApprox(floats.ScaleTo(make([]float64, 3), -1/w, v), []float64{1, 1, 1}, 1e-8) ||
			!slices.Equal(r.Involved, []string{"budget", "constraint 1"}) {
			t.Errorf("method %q: the ray is %v, in %q", method, r.DualRay, r.Involved)
		}

		p = composite.Problem{
			Variables:   []composite.Variable{{Name: "x", Len: 2, Cost: []float64{-3, 0}}, {Name: "held", Len: 1}},
			Terms:       []composite.Term{{Function: prox.L1(1), Parts: itself}, {Function: prox.SquaredL2(1), Parts: []composite.Part{{Variable: 1}}}},
			Constraints: []composite.Term{{Function: prox.Box(0, 0), Parts: through([]float64{1, 1}), Offset: []float64{-4}}},
		}
		r = solve(t, p, spida.Settings{Method: method, MaxIter: 2000}, spida.Unbounded)
		if u := r.PrimalRay[0]; !(u[0] > 0) || math.Abs(u[1]/u[0]+1) > 1e-8 || math.Abs(floats.Sum(r.Values[0])-4) > 1e-5 || !slices.Equal(r.Involved, []string{"x"}) {
			t.Errorf("method %q: the ray is %v from %v, in %q", method, r.PrimalRay, r.Values, r.Involved)
		}
		if !math.IsNaN(r.Bound) || !math.IsNaN(r.Gap) {
			t.Errorf("method %q: the bound is %g and the gap %g", method, r.Bound, r.Gap)
		}
	}
}

// The entropy outgrows any cost, and exp falls for ever without a ray that improves it.
func TestSteepFunctionsAreNotUnbounded(t *testing.T) {
	for name, p := range map[string]composite.Problem{
		"entropy": {Variables: []composite.Variable{{Len: 1, Cost: []float64{-200}}}, Terms: []composite.Term{{Function: prox.Entropy(), Parts: itself}}},
		"ball":    {Variables: []composite.Variable{{Len: 2, Cost: []float64{1, 1}}}, Constraints: []composite.Term{{Function: prox.L2Ball(1e15), Parts: itself}}},
	} {
		if r, err := composite.Solve(t.Context(), p, spida.Settings{Method: composite.Refitted, MaxIter: 500}); err != nil || r.Status == spida.Unbounded {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

// x₀ ≥ 1 and xₖ₊₁ ≥ 10xₖ leave only huge points.
func TestHugeSolutionsAreNotInfeasible(t *testing.T) {
	const n = 12
	rows, offset, cost := make([][]float64, n), make([]float64, n), make([]float64, n)
	for k := range rows {
		rows[k] = make([]float64, n)
		if rows[k][k] = 1; k > 0 {
			rows[k][k-1] = -10
		}
	}
	offset[0], cost[n-1] = -1, 1
	p := composite.Problem{Variables: []composite.Variable{{Len: n, Cost: cost}}, Constraints: []composite.Term{{Function: prox.NonNegative(), Parts: through(rows...), Offset: offset}}}
	for _, method := range []spida.Method{"", composite.Refitted} {
		if r := solve(t, p, spida.Settings{Method: method, MaxIter: 2000}, spida.Optimal); math.Abs(r.Objective/1e11-1) > 1e-5 {
			t.Errorf("method %q: the optimum is %g", method, r.Objective)
		}
	}
}

// A polynomial in raw years, plus residuals that are orthogonal to all such, is fitted with those residuals.
func TestFitsOnRawYears(t *testing.T) {
	for degree := 1; degree <= 4; degree++ {
		n, binomial := degree+2, 1.0
		rows, offset, residuals := make([][]float64, n), make([]float64, n), make([]float64, n)
		for i := range rows {
			for power := range degree + 1 {
				rows[i] = append(rows[i], math.Pow(float64(2000+5*i), float64(power)))
			}
			residuals[i], binomial = binomial, -binomial*float64(n-1-i)/float64(i+1)
			offset[i] = residuals[i] - 10*math.Pow(float64(i), float64(degree))
		}
		squares := floats.Dot(residuals, residuals)
		for name, c := range map[string]struct {
			loss prox.Function
			want float64
		}{"squares": {prox.SquaredL2(2), squares}, "l1": {prox.L1(1), squares / floats.Norm(residuals, math.Inf(1))}} {
			p := composite.Problem{Variables: []composite.Variable{{Len: degree + 1}}, Terms: []composite.Term{{Function: c.loss, Parts: through(rows...), Offset: offset}}}
			for _, method := range adaptive {
				r, err := composite.Solve(t.Context(), p, spida.Settings{Method: method, MaxIter: 1500})
				if err != nil {
					t.Fatal(err)
				}
				mayStop := degree > 3 || degree == 3 && method == composite.Refitted || method == composite.MatrixFree
				if right := r.Status == spida.Optimal && math.Abs(r.Objective/c.want-1) < 1e-4; !right && (!mayStop || r.Status != spida.IterationLimit && r.Status != spida.PrecisionLimit) {
					t.Errorf("%s of degree %d by %q: %v at %g after %d steps, want %g", name, degree, method, r.Status, r.Objective, r.Iterations, c.want)
				}
			}
		}
	}
}

func TestUnreachableToleranceStopsSoon(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rows, offset := make([][]float64, 20), make([]float64, 20)
	for i := range rows {
		rows[i], offset[i] = []float64{1, random.NormFloat64()}, 1e13+random.NormFloat64()
	}
	p := composite.Problem{Variables: []composite.Variable{{Len: 2}}, Terms: []composite.Term{{Function: prox.L1(1), Parts: through(rows...), Offset: offset}}}
	for _, method := range adaptive[:3] {
		solve(t, p, spida.Settings{Method: method, Tol: 1e-10, MaxIter: 1500}, spida.PrecisionLimit)
	}
}

func TestSolvingAgainIsQuickAndRight(t *testing.T) {
	plant := control.New(1)
	solver, err := composite.Prepare(plant.Problem)
	if err != nil {
		t.Fatal(err)
	}
	for round := range 8 {
		r, err := solver.Solve(t.Context(), spida.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		fresh := solve(t, plant.Problem, spida.Settings{Tol: 1e-8}, spida.Optimal)
		if r.Status != spida.Optimal || math.Abs(r.Objective/fresh.Objective-1) > 2e-6 || round > 0 && r.Iterations > 12 {
			t.Errorf("round %d: %v at %.9g after %d steps, want %.9g", round, r.Status, r.Objective, r.Iterations, fresh.Objective)
		}
		if plant.Advance(r); round == 4 {
			plant.Problem.Terms[1].Function = prox.SquaredL2(0.3)
		}
		if err := solver.Update(plant.Problem); err != nil {
			t.Fatal(err)
		}
	}
}

func TestSweepOfAWeightReachesZero(t *testing.T) {
	for _, method := range adaptive {
		p := composite.Problem{Variables: []composite.Variable{{Len: 2}}, Terms: []composite.Term{
			{Function: prox.SquaredL2(1), Parts: itself, Offset: []float64{-3, -1}}, {Function: prox.L1(1), Parts: itself},
		}, Constant: 1}
		solver, err := composite.Prepare(p)
		if err != nil {
			t.Fatal(err)
		}
		for _, weight := range []float64{2, 0.5, 0, 1} {
			p.Terms[1].Function = prox.L1(weight)
			if err := solver.Update(p); err != nil {
				t.Fatal(err)
			}
			r, err := solver.Solve(t.Context(), spida.Settings{Method: method, Tol: 1e-9})
			if want := []float64{3 - weight, max(1-weight, 0)}; err != nil || r.Status != spida.Optimal || !floats.EqualApprox(r.Values[0], want, 1e-4) {
				t.Errorf("method %q, weight %g: got %+v, %v; want %g", method, weight, r, err, want)
			}
		}
	}
}

func TestUpdateSeesNewNumbersInAnOldSlice(t *testing.T) {
	p, row := projection(), []float64{1, 1, 1}
	p.Constraints[0].Parts = []composite.Part{{Operator: linop.Dense(1, 3, row)}}
	solver, err := composite.Prepare(p)
	for _, want := range []float64{1, 0.5, 0.25} {
		var r *composite.Result
		if err == nil {
			r, err = solver.Solve(t.Context(), spida.Settings{Tol: 1e-9})
		}
		if err != nil || r.Status != spida.Optimal || math.Abs(r.Values[0][0]-want) > 1e-6 {
			t.Fatalf("got %+v, %v; want x₀ = %g", r, err, want)
		}
		floats.Scale(2, row)
		p.Constraints[0].Parts[0].Operator = linop.Dense(1, 3, row)
		err = solver.Update(p)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(p *composite.Problem){
		"no variables":                        func(p *composite.Problem) { p.Variables = nil },
		"variable 0: the cost has length 1":   func(p *composite.Problem) { p.Variables[0].Cost = []float64{1} },
		"term 0: the weight is 0":             func(p *composite.Problem) { p.Terms[0].Function = prox.Scale(p.Terms[0].Function, 0) },
		"term 0: entry 1 of the offset":       func(p *composite.Problem) { p.Terms[0].Offset[1] = math.NaN() },
		"constraint 1: the function is nil":   func(p *composite.Problem) { p.Constraints[1].Function = nil },
		"constraint 1: part 0 names variable": func(p *composite.Problem) { p.Constraints[1].Parts = []composite.Part{{Variable: 1}} },
		"has 2 columns":                       func(p *composite.Problem) { p.Constraints[0].Parts = through([]float64{1, 1}) },
	} {
		p := projection()
		spoil(&p)
		if _, err := composite.Prepare(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkControl(b *testing.B) {
	b.Run("first", func(b *testing.B) {
		plant := control.New(1)
		for b.Loop() {
			solve(b, plant.Problem, spida.Settings{}, spida.Optimal)
		}
	})
	b.Run("again", func(b *testing.B) {
		plant := control.New(1)
		solver, _ := composite.Prepare(plant.Problem)
		r, _ := solver.Solve(b.Context(), spida.Settings{})
		steps := 0
		for b.Loop() {
			plant.Advance(r)
			err := solver.Update(plant.Problem)
			if err == nil {
				r, err = solver.Solve(b.Context(), spida.Settings{})
			}
			if err != nil || r.Status != spida.Optimal {
				b.Fatal(r, err)
			}
			steps += r.Iterations
		}
		b.ReportMetric(float64(steps)/float64(b.N), "steps")
	})
}
