package collinear

import (
	"math"
	"slices"
	"testing"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// powers has those of 20 years from the first on, and a row for the intercept alone if it is to be bounded.
func powers(first float64, bounded bool) *sparse.CSR {
	a := sparse.NewRows(0, 3, 61)
	for i := range 20 {
		for j := range 3 {
			a.Append(j, math.Pow(first+float64(i), float64(j)))
		}
		a.EndRow()
	}
	if bounded {
		a.Append(0, 1)
		a.EndRow()
	}
	return a
}

func TestChangeKeepsProductsAndCosts(t *testing.T) {
	for _, bounded := range []bool{false, true} {
		a := powers(1e5, bounded)
		change := Find(a, a.Transpose(), nil)
		if len(change) != 2 {
			t.Fatalf("the change is %v", change)
		}
		changed, inner, cost := change.Transposed(a.Transpose()).Transpose(), []float64{1, 0.1, 0.01}, []float64{1, 0, 0}
		x := slices.Clone(inner)
		change.Restore(x)
		for i := range a.Rows {
			if got, want := changed.RowDot(i, inner), a.RowDot(i, x); math.Abs(got-want) > 1e-6 {
				t.Errorf("row %d is %g, want %g", i, got, want)
			}
		}
		if change.Costs(cost); math.Abs(cost[0]*inner[0]+cost[1]*inner[1]+cost[2]*inner[2]-x[0]) > 1e-6 {
			t.Errorf("the costs are %g", cost)
		}
		if change.Reduce(x); math.Abs(x[0]-inner[0])+math.Abs(x[1]-inner[1]) > 1e-6 {
			t.Errorf("x came back as %g", x)
		}
	}
}

func TestOtherColumnsStay(t *testing.T) {
	plain, raw := powers(0, false), powers(1e5, false)
	if change := Find(plain, plain.Transpose(), nil); change != nil {
		t.Errorf("columns that differ were changed by %v", change)
	}
	if change := Find(raw, raw.Transpose(), []Role{Kept, Bounded, Bounded}); change != nil {
		t.Errorf("with no pivot, the change is %v", change)
	}
}
