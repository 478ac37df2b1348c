package lp

import (
	"math"
	"testing"
)

type values = []float64

func fromRows(t *testing.T, rows ...values) Matrix {
	t.Helper()
	a, err := DenseMatrix(rows)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// Each point is told from a solution, or accepted as one, by one part of the certificate alone.
func TestEachPartOfTheCertificateCounts(t *testing.T) {
	inf := math.Inf(1)
	difference, withIdle, free := fromRows(t, values{1, -1}), fromRows(t, values{1, -1, 0}), values{-inf, -inf, 0}
	for name, c := range map[string]struct {
		Problem
		x, y   values
		passes bool
	}{
		"a baseline buys no slack": {
			Problem{A: fromRows(t, values{1, -1, 1e9}), RowLower: values{21}, RowUpper: values{1e9}, Lower: values{1.7e9, 1.7e9, 0}},
			values{1.7e9, 1.7e9, 0}, values{0}, false,
		},
		"nor does it in small units": {
			Problem{A: fromRows(t, values{1e-9, -1e-9}), RowLower: values{21e-9}, RowUpper: values{1}, Lower: values{1.7e9, 1.7e9}},
			values{1.7e9, 1.7e9}, values{0}, false,
		},
		"nor do small values": {Problem{A: difference, RowLower: values{1e-9}, RowUpper: values{2e-9}}, values{0, 0}, values{0}, false},
		"rounding is excused": {
			Problem{A: difference, RowLower: values{0.1}, RowUpper: values{0.1}, Lower: values{1.7e12, 1.7e12}}, values{1.7e12 + 0.1, 1.7e12}, values{0}, true,
		},
		"but not once the point has run off": {Problem{A: difference, RowLower: values{1}, RowUpper: values{1}}, values{1e17, 1e17}, values{0}, false},
		"a duplicate row has its twin's scale": {
			Problem{A: fromRows(t, values{1, -1}, values{2, -2}), RowLower: values{0, 0}, RowUpper: values{0, 0}}, values{1e-13, 0}, values{0, 0}, true,
		},
		"a small miss at a high price, which the gap hides": {
			Problem{Cost: values{1e6, -1e6, 1}, Constant: 1, A: withIdle, RowLower: values{0}, RowUpper: values{0}},
			values{1, 1 + 5e-12, 5e-6}, values{-1e6}, false,
		},
		"the same for a miss that is rounding": {
			Problem{Cost: values{1, -1, 1}, A: withIdle, RowLower: values{0.1002}, RowUpper: values{0.1002}, Lower: values{1e12, 1e12, 0}},
			values{1.7e12 + 0.1, 1.7e12, 1.0234375e-4}, values{-1}, false,
		},
		"a small reduced cost on a large value": {
			Problem{Cost: values{1 + 1e-7, -1, 1}, Constant: 1, A: fromRows(t, values{1, -1, 1}), RowLower: values{0}, RowUpper: values{0}, Lower: free},
			values{50, 50, 0}, values{-1}, false,
		},
		"two whose worths cancel": {
			Problem{Cost: values{1 + 1e-7, -1 - 1e-7, 1}, Constant: 1, A: fromRows(t, values{1, -1, 1}), RowLower: values{0}, RowUpper: values{0}, Lower: free},
			values{1e9, 1e9, 0}, values{-1}, false,
		},
		"a penalty hides no reduced cost": {
			Problem{Cost: values{1e-2, 0, 1e9}, Constant: 1, A: withIdle, RowLower: values{0}, RowUpper: values{0}, Lower: free},
			values{0, 0, 0}, values{0}, false,
		},
		"noise that points to a loose bound": {
			Problem{Cost: values{1, -1}, A: difference, RowLower: values{1}, RowUpper: values{1}, Lower: values{-1e12, -1e12}},
			values{1, 0}, values{-1 + 1e-13}, true,
		},
		"a small objective is not zero": {
			Problem{Cost: values{1e-9, 2e-9}, A: fromRows(t, values{1, 1}), RowLower: values{1}}, values{0, 1}, values{-1e-9}, false,
		},
	} {
		if a := newTestSolver(t, c.Problem, MatrixFree).certifier.assess(c.x, c.y, 1); a.Error <= 1e-6 != c.passes {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

// Each y is told from a proof of infeasibility by one of the tests of a ray alone.
func TestEachTestOfARayCounts(t *testing.T) {
	inf := math.Inf(1)
	// conflict is x₀ − x₁ ≥ excess + level and x₀ − slope·x₁ ≤ level, with x at the point.
	conflict := func(excess, level, slope, point float64) bool {
		s := newTestSolver(t, Problem{
			A: fromRows(t, values{1, -1}, values{1, -slope}), RowLower: values{excess + level, -inf}, RowUpper: values{inf, level},
		}, MatrixFree)
		s.x[0], s.x[1] = point, point
		return s.rayFinder().checkDualRay(values{-1, 1}, s.certifier.column).proven
	}
	if !conflict(1, 0, 1, 0) || !conflict(1, 1.7e9, 1, 1.7e9) {
		t.Error("a plain conflict is not proved")
	}
	for name, proven := range map[string]bool{
		"a miss that is no rounding":           conflict(1e-6, 0, 1+1e-9, 0),
		"a small miss at a far point":          conflict(1, 0, 1+1e-12, 1e7),
		"rounded bounds":                       conflict(1e-10, 1, 1, 0),
		"the last digits of large bounds":      conflict(1e-3, 1e12, 1, 0),
		"the last digits of entries times far": conflict(1e-4, 0, 1+2e-16, 1e12),
	} {
		if proven {
			t.Errorf("%s passes for a conflict", name)
		}
	}
}

// Columns that only happen to be alike keep their bounds, and dates on an intercept do not.
func TestOnlyBaselinesAreSubtracted(t *testing.T) {
	for level, want := range map[float64]int{1: 0, 1e9: 1} {
		var rows []values
		for i := range 6 {
			rows = append(rows, values{1, level * (1 + float64(i)*1e-6), float64(i * i)})
		}
		p := Problem{A: fromRows(t, rows...), RowLower: values{1, 1, 1, 1, 1, 1}, RowUpper: values{9, 9, 9, 9, 9, 9}}
		if got := len(newTestSolver(t, p, "").reduction.columnSubtractions); got != want {
			t.Errorf("at %g, there are %d subtractions", level, got)
		}
	}
}
