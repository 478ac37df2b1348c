package refit

import (
	"testing"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// term is f(Ax + offset), for the matrix of the given entries.
func term(f prox.Function, offset []float64, entries ...float64) terms.Term {
	cols := len(entries) / len(offset)
	return terms.Term{
		Function: f, Weight: 1, Len: len(offset), Offset: offset,
		Parts: []terms.Part{{Len: cols, Factor: 1, Operator: linop.Dense(len(offset), cols, entries)}},
	}
}

// at returns the method, standing at a point whose multipliers are subgradients.
func at(p terms.Problem, x, y []float64) *Method {
	m := New(p.Write(p.Forms(terms.ForKernel, 100), 100), cholesky.Cost{Entries: 1e3, Flops: 1e3})
	m.Start(terms.Point{X: x, Y: y}, 1e-6, false)
	m.Factor()
	return m
}

// The optimum is 1, at x = 1. At a miss of 5e-7 that is worth 0.5, and slack that costs as much, the gap is tiny.
func TestAMissCannotPayForSlack(t *testing.T) {
	const price, miss = 1e6, 5e-7
	for name, set := range map[string]prox.Function{"bound": prox.NonNegative(), "cone": prox.SecondOrderCone()} {
		held := term(set, []float64{-1, 0}, 1, 0, 0, 0)
		m := at(terms.Problem{Cost: []float64{price, price}, Constant: 1 - 2*price, Terms: []terms.Term{held, term(prox.NonNegative(), []float64{-1}, 0, 1)}},
			[]float64{1 - miss, 1 + miss}, []float64{-price, 0, -price})
		if r := m.certify(); !(r.PrimalResidual <= 1e-6 && r.Gap < 1e-3 && r.Error > 0.1) {
			t.Errorf("%s: %+v", name, r.Certificate)
		}
	}
}

// A cost of 1e-10 is faint beside the others, but its bound is 1e9 away.
func TestAFaintCostIsNotLostAmongTheOthers(t *testing.T) {
	p := terms.Problem{Cost: []float64{1, 1, 1e-10}, Terms: []terms.Term{term(prox.NonNegative(), []float64{-1, 1e9}, 1, 1, 0, 0, 0, 1)}}
	if r := at(p, []float64{0.5, 0.5, 0}, []float64{-1, 0}).certify(); r.Error <= 1e-6 {
		t.Errorf("%+v, and the optimum is 0.9", r.Certificate)
	}
}

// x₀ − x₁ ≥ 1 and x₀ − (1 + 1e-12)x₁ ≤ 0 meet from x₁ = 1e12 on, which a run at 1e9 may yet reach.
func TestARayMustOutlastThePoint(t *testing.T) {
	p := terms.Problem{Cost: []float64{0, 0}, Terms: []terms.Term{term(prox.NonNegative(), []float64{-1, 0}, 1, -1, -1, 1+1e-12)}}
	if at(p, []float64{1e9, 1e9}, []float64{-1, -1}).findInfeasibility([]float64{-1, -1}, false) {
		t.Error("a feasible problem is proved infeasible")
	}
	// Its dual: the multipliers are large, and along (1, 1) the second row gives way too slowly to be seen.
	p = terms.Problem{Cost: []float64{-1, 0}, Terms: []terms.Term{term(prox.NonNegative(), []float64{0, 1}, -1, 1, 1, -1-1e-12)}}
	m := at(p, []float64{1e12, 1e12}, []float64{-1e9, -1e9})
	m.y[0], m.y[1], m.lastX[0], m.lastX[1] = -1e9, -1e9, 1, 1
	if m.findDescent() {
		t.Error("a bounded problem is proved unbounded")
	}
}
