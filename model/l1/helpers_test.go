package l1_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/l1"
)

// run solves whichever model the problem states.
func run(ctx context.Context, p l1.Problem, settings spida.Settings) (*l1.Result, error) {
	if p.Lambda > 0 {
		return l1.Lasso(ctx, p, settings)
	}
	return l1.BasisPursuit(ctx, p, settings)
}

func solve(t testing.TB, p l1.Problem, settings spida.Settings) *l1.Result {
	t.Helper()
	result, err := run(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// wantOptimal recomputes the certificate from the design, and holds the result to it.
func (d *design) wantOptimal(t testing.TB, p l1.Problem, result *l1.Result) {
	t.Helper()
	if result.Status != spida.Optimal {
		t.Errorf("status %v after %d iterations, with %+v", result.Status, result.Iterations, result.Certificate)
		return
	}
	a, r, prices := d.reference(), make([]float64, len(p.B)), make([]float64, len(result.X))
	a.Apply(r, result.X)
	floats.Sub(r, p.B)
	a.ApplyAdjoint(prices, result.Y)
	objective, reach := floats.Sum(moduli(result.X, d.width())), slices.Max(moduli(prices, d.width()))
	bound := -floats.Dot(p.B, result.Y) - p.Sigma*floats.Norm(result.Y, 2)
	excess := (floats.Norm(r, 2) - p.Sigma) / floats.Norm(p.B, 2)
	if p.Lambda > 0 {
		objective, bound = p.Lambda*objective+floats.Dot(r, r)/2, bound-floats.Dot(result.Y, result.Y)/2
		reach, excess = reach/p.Lambda, 0
	}
	tol := 1.02 * result.Tol
	if gap := math.Abs(objective-bound) / objective; gap > tol || excess > tol || reach > 1+1e-9 {
		t.Errorf("recomputed: gap %.3g, residual %.3g, ‖Aᵀy‖∞ − 1 = %.3g", gap, excess, reach-1)
	}
	if math.Abs(result.Objective-objective) > 1e-10*objective || math.Abs(result.Bound-bound) > 1e-9*objective {
		t.Errorf("objective %v and bound %v, recomputed as %v and %v", result.Objective, result.Bound, objective, bound)
	}
}

func relativeError(x, want []float64) float64 {
	return floats.Distance(x, want, 2) / floats.Norm(want, 2)
}

func wantSameBits(t testing.TB, got, want *l1.Result) {
	t.Helper()
	if got.Status != want.Status || got.Iterations != want.Iterations || fmt.Sprint(got.Certificate) != fmt.Sprint(want.Certificate) ||
		!slices.Equal(got.X, want.X) || !slices.Equal(got.Y, want.Y) || !slices.Equal(got.Ray, want.Ray) {
		t.Errorf("%v after %d iterations with %+v;\nwant %v after %d with %+v",
			got.Status, got.Iterations, got.Certificate, want.Status, want.Iterations, want.Certificate)
	}
}
