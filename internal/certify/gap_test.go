package certify

import (
	"math"
	"testing"
)

func TestGap(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct{ objective, bound, unit, gap, err float64 }{
		{4, 3, 1, 0.25, 0.25},
		{-3e9, -4e9, 1e20, 0.25, 0.25},
		{0, 0, 0, 0, 0},
		{1e-9, 0, 50, 1e-9, 1e-9},
		{1e-9, 0, 1e-3, 1e-9, 1e-6},
		{4e-9, 3e-9, 1e-9, 4e-9, 0.25},
		{1e-9, 0, 0, 1e-9, 1},
		{1, -inf, 1, inf, inf},
		{inf, inf, 1, inf, inf},
		{1, math.NaN(), 1, inf, inf},
	} {
		near := func(got, want float64) bool { return got == want || math.Abs(got/want-1) < 1e-12 }
		if gap, err := Gap(c.objective, c.bound), GapError(c.objective, c.bound, c.unit); !near(gap, c.gap) || !near(err, c.err) {
			t.Errorf("%+v: the gap is %g and the error %g", c, gap, err)
		}
	}
}
