package composite_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/composite"
	"github.com/spida-solver/spida/prox"
)

// trend fits a polynomial in a time that starts at the given one. The optimum does not depend on that.
func trend(loss prox.Function, degree int, start float64) composite.Problem {
	random := rand.New(rand.NewPCG(5, 6))
	rows, offset := make([][]float64, 40), make([]float64, 40)
	for i := range rows {
		for power := range degree + 1 {
			rows[i] = append(rows[i], math.Pow(start+float64(i), float64(power)))
		}
		offset[i] = random.NormFloat64() - float64(i)/10
	}
	return composite.Problem{Variables: []composite.Variable{{Len: degree + 1}}, Terms: []composite.Term{{Function: loss, Parts: through(rows...), Offset: offset}}}
}

func TestFitsOnRawDates(t *testing.T) {
	for name, loss := range map[string]prox.Function{"l1": prox.L1(1), "linf": prox.LInf(1), "huber": prox.Huber(0.5), "squares": prox.SquaredL2(1)} {
		for degree, start := range map[int]float64{1: 1.7e9, 2: 2000} {
			want := solve(t, trend(loss, degree, 0), spida.Settings{Tol: 1e-9}, spida.Optimal).Objective
			check := func(p composite.Problem, method spida.Method) {
				if got := solve(t, p, spida.Settings{Method: method}, spida.Optimal).Objective; math.Abs(got/want-1) > 1e-5 {
					t.Errorf("%s of degree %d by %q, with %d bounds: the optimum is %.9g, want %.9g", name, degree, method, len(p.Constraints), got, want)
				}
			}
			p := trend(loss, degree, start)
			for _, method := range factored {
				check(p, method)
			}
			p.Constraints = []composite.Term{{Function: prox.Box(-1e14, 1e14), Parts: itself}}
			check(p, "")
			check(p, composite.Barrier)
		}
	}
}

// A change of the unknowns hides the intercept: no column is constant, and the first two are nearly parallel.
func TestFarBoundsLeaveParallelColumnsApart(t *testing.T) {
	for seed := range uint64(10) {
		var optima []float64
		for _, start := range []float64{0, 1.7e9} {
			random := rand.New(rand.NewPCG(seed, 7))
			rows, offset := make([][]float64, 12), make([]float64, 12)
			for i := range rows {
				a := float64(random.IntN(19) - 9)
				rows[i], offset[i] = []float64{a, start*a + float64(random.IntN(201)-100), random.NormFloat64()}, random.NormFloat64()
			}
			optima = append(optima, solve(t, composite.Problem{
				Variables: []composite.Variable{{Len: 3}}, Terms: []composite.Term{{Function: prox.L1(1), Parts: through(rows...), Offset: offset}},
				Constraints: []composite.Term{{Function: prox.Box(-1e14, 1e14), Parts: itself}},
			}, spida.Settings{}, spida.Optimal).Objective)
		}
		if math.Abs(optima[1]/optima[0]-1) > 1e-5 {
			t.Errorf("seed %d: the optima are %.9g", seed, optima)
		}
	}
}

// The intercept of a line through raw times is about −1.7e8, so this bound holds it, at a price.
func TestBoundOnAnInterceptHolds(t *testing.T) {
	p := trend(prox.SquaredL2(1), 1, 1.7e9)
	at := func(least float64) *composite.Result {
		p.Constraints = []composite.Term{{Function: prox.NonNegative(), Parts: through([]float64{1, 0}), Offset: []float64{-least}}}
		return solve(t, p, spida.Settings{Method: composite.Barrier}, spida.Optimal)
	}
	r, slope := at(-1e8), (at(-0.99e8).Objective-at(-1.01e8).Objective)/2e6
	if x := r.Values[0][0]; x < -1e8 || x > -0.9999e8 || math.Abs(r.Multipliers[0][0]/slope+1) > 1e-2 {
		t.Errorf("the intercept is %g and its multiplier %g, want -1e8 and %g", x, r.Multipliers[0][0], -slope)
	}
}

// With u = x₀ + x₁ − 2e9 and v = x₀ − x₁, the least u² + uv + v² + x₀ − x₁ is −1/3.
func TestQuadraticSquaresNoBaseline(t *testing.T) {
	r := solve(t, composite.Problem{
		Variables: []composite.Variable{{Len: 2, Cost: []float64{1, -1}}},
		Terms: []composite.Term{{
			Function: prox.Quadratic(matrix([][]float64{{2, 1}, {1, 2}}), nil), Parts: through([]float64{1, 1}, []float64{1, -1}), Offset: []float64{-2e9, 0},
		}},
	}, spida.Settings{Method: composite.Barrier}, spida.Optimal)
	if math.Abs(r.Objective+1.0/3) > 1e-5 {
		t.Errorf("the optimum is %g", r.Objective)
	}
}

// hidden shows nothing of a function but its value and its proximal map.
type hidden struct{ prox.Function }

func TestOwnFunctionOfABaseline(t *testing.T) {
	p := trend(prox.Huber(0.5), 1, 0)
	want := solve(t, p, spida.Settings{}, spida.Optimal).Objective
	readings := p.Terms[0].Offset
	floats.AddConst(1e6, readings)
	p.Terms[0].Function, p.Terms[0].Offset = hidden{prox.Shift(prox.Huber(0.5), readings)}, nil
	if got := solve(t, p, spida.Settings{MaxIter: 1000}, spida.Optimal).Objective; math.Abs(got/want-1) > 1e-5 {
		t.Errorf("the optimum is %.9g, want %.9g", got, want)
	}
}

// Beside its cost of 1.7e9, x₁ gains only 1 a unit, but its bound is far away.
func TestFarBoundHidesNoDescent(t *testing.T) {
	r := solve(t, composite.Problem{
		Variables:   []composite.Variable{{Len: 2, Cost: []float64{1, 1.7e9 + 1}}},
		Constraints: []composite.Term{{Function: prox.Box(-1e9, 1e9), Parts: through([]float64{1, 1.7e9}, []float64{0, 2})}},
	}, spida.Settings{}, spida.Optimal)
	if math.Abs(r.Objective/-1.5e9-1) > 1e-5 {
		t.Errorf("the optimum is %g", r.Objective)
	}
}
