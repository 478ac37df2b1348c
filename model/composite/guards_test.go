package composite_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/composite"
	"github.com/spida-solver/spida/prox"
)

var factored = adaptive[:3]

func TestMarginsUnderTheTolerance(t *testing.T) {
	const margin = 1e-8
	for _, method := range factored[:2] {
		solve(t, composite.Problem{ // x ≥ 1, and x₀ + x₁ ≤ 2 − margin.
			Variables: []composite.Variable{{Len: 2, Cost: []float64{1, 2}}},
			Constraints: []composite.Term{
				{Function: prox.Box(1, 5), Parts: itself},
				{Function: prox.NonNegative(), Parts: through([]float64{-1, -1}), Offset: []float64{2 - margin}},
			},
		}, spida.Settings{Method: method}, spida.Infeasible)
		solve(t, composite.Problem{ // Each unit bought for 1 sells for 1 + margin.
			Variables: []composite.Variable{{Len: 2, Cost: []float64{1, -1 - margin}}}, Constant: 1,
			Constraints: []composite.Term{
				{Function: prox.NonNegative(), Parts: itself}, {Function: prox.NonNegative(), Parts: through([]float64{1, -1})},
			},
		}, spida.Settings{Method: method}, spida.Unbounded)
	}
}

// fit has residuals of about the given size, whose l1 fit scales with it.
func fit(loss prox.Function, size float64) composite.Problem {
	random := rand.New(rand.NewPCG(3, 4))
	rows, offset := make([][]float64, 30), make([]float64, 30)
	for i := range rows {
		rows[i] = []float64{1, float64(i), float64(i * i % 7)}
		offset[i] = size*random.NormFloat64() - rows[i][1]
	}
	return composite.Problem{Variables: []composite.Variable{{Len: 3}}, Terms: []composite.Term{{Function: loss, Parts: through(rows...), Offset: offset}}}
}

func TestSmallOptimumIsNotTakenForZero(t *testing.T) {
	for name, loss := range map[string]prox.Function{"l1": prox.L1(1), "l2": prox.L2(1), "linf": prox.LInf(1)} {
		want := solve(t, fit(loss, 1), spida.Settings{Tol: 1e-9}, spida.Optimal).Objective * 1e-8
		for _, method := range factored {
			if got := solve(t, fit(loss, 1e-8), spida.Settings{Method: method, Tol: 1e-4}, spida.Optimal).Objective; math.Abs(got/want-1) > 1e-2 {
				t.Errorf("%s by %q: the optimum is %g, want %g", name, method, got, want)
			}
		}
	}
}

func TestObjectiveIsThatOfTheTermsAtThePoint(t *testing.T) {
	p := fit(prox.LInf(1), 1)
	p.Constraints = []composite.Term{{Function: prox.L2Ball(0.99), Parts: itself}}
	for _, method := range factored {
		r, z := solve(t, p, spida.Settings{Method: method, Tol: 1e-3}, spida.Optimal), make([]float64, 30)
		p.Terms[0].Parts[0].Operator.Apply(z, r.Values[0])
		worst := 0.0
		for i, offset := range p.Terms[0].Offset {
			worst = max(worst, math.Abs(z[i]+offset))
		}
		if math.Abs(r.Objective/worst-1) > 1e-13 {
			t.Errorf("method %q: the objective is %.15g, and the worst residual %.15g", method, r.Objective, worst)
		}
	}
}

// The least t with [t, 0.3(t + 1); 0.3(t + 1), t] semidefinite is 3/7, though 0.3 is rounded two ways.
func TestAsymmetryByRoundingIsNoConstraint(t *testing.T) {
	other := math.Nextafter(0.3, 1)
	for _, entries := range [][2]float64{{other, 0.3}, {0.3, other}} {
		p := composite.Problem{
			Variables: []composite.Variable{{Len: 1, Cost: []float64{1}}},
			Constraints: []composite.Term{{
				Function: prox.PSDCone(2), Parts: through([]float64{1}, []float64{0.3}, []float64{entries[0]}, []float64{1}), Offset: []float64{0, 0.3, entries[1], 0},
			}},
		}
		if r := solve(t, p, spida.Settings{}, spida.Optimal); math.Abs(r.Objective-3.0/7) > 1e-5 {
			t.Errorf("the optimum is %g", r.Objective)
		}
	}
}

// The first steps stay inside the ball, whose weight must still be there when they leave it.
func TestBallThatHoldsLateKeepsItsWeight(t *testing.T) {
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 7))
		draw := func(rows int) (a [][]float64) {
			for range rows {
				a = append(a, []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()})
			}
			return a
		}
		cost := draw(1)[0]
		floats.Scale(1e-8, cost)
		p := composite.Problem{Variables: []composite.Variable{{Len: 4, Cost: cost}}, Constraints: []composite.Term{
			{Function: prox.L2Ball(6), Parts: through(draw(20)...), Offset: slices.Repeat([]float64{0.5}, 20)},
			{Function: prox.Box(math.Inf(-1), 1), Parts: through(draw(8)...)},
		}}
		want := solve(t, p, spida.Settings{}, spida.Optimal).Objective
		if got := solve(t, p, spida.Settings{Method: composite.Refitted, MaxIter: 3000}, spida.Optimal).Objective; math.Abs(got/want-1) > 1e-4 {
			t.Errorf("seed %d: the optimum is %g, want %g", seed, got, want)
		}
	}
}

// −Σ log x falls without end, but along no ray. With a budget, however large, it has a minimum.
func TestEndlessLogarithmIsNotOptimal(t *testing.T) {
	p := composite.Problem{Variables: []composite.Variable{{Len: 2}}, Terms: []composite.Term{{Function: prox.LogBarrier(), Parts: itself}}}
	for _, constraint := range []composite.Term{
		{Function: prox.Box(0, 1), Parts: through([]float64{1, 0})}, {Function: prox.Box(0, 0), Parts: through([]float64{1, -1})},
	} {
		p.Constraints = []composite.Term{constraint}
		solve(t, p, spida.Settings{Method: composite.Barrier}, spida.PrecisionLimit)
	}
	determinant := composite.Problem{
		Variables: []composite.Variable{{Len: 4}}, Terms: []composite.Term{{Function: prox.LogDetBarrier(2), Parts: itself}},
		Constraints: []composite.Term{{Function: prox.Box(math.Inf(-1), 1), Parts: through([]float64{1, 0, 0, 0})}},
	}
	if r, err := composite.Solve(t.Context(), determinant, spida.Settings{MaxIter: 1000}); err != nil || r.Status == spida.Optimal {
		t.Errorf("a determinant gives %+v and %v", r, err)
	}
	p.Constraints = []composite.Term{{Function: prox.Box(0, 2e10), Parts: through([]float64{1, 1})}}
	if r := solve(t, p, spida.Settings{}, spida.Optimal); math.Abs(r.Objective/math.Log(1e-20)-1) > 1e-5 {
		t.Errorf("with a budget, the optimum is %g", r.Objective)
	}
}
