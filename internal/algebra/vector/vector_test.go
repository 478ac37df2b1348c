package vector

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/probe"
)

func TestAgreesWithGonumOnAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, n := range []int{0, 5, 4*Grain + 3} {
		x, y, z := probe.Vector(n, 1, 1), probe.Vector(n, 2, 1), make([]float64, n)
		want := make([]float64, n)
		for i := range want {
			want[i] = 3 * (2*x[i] - y[i]) * y[i]
		}
		want = append(want, floats.Dot(x, y), floats.Norm(x, 2), floats.Norm(x, math.Inf(1)))
		var first []float64
		for _, threads := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(threads)
			Axpby(z, 2, x, -1, y)
			Mul(z, z, y)
			Scale(z, 3, z)
			got := append(slices.Clone(z), Dot(x, y), Norm(x), AbsMax(x))
			if threads == 1 {
				first = got
			}
			if !floats.EqualApprox(got, want, 1e-11) || !slices.Equal(got, first) {
				t.Errorf("length %d on %d threads", n, threads)
			}
		}
	}
}

func TestExtremeNumbers(t *testing.T) {
	for _, scale := range []float64{0, 1e-300, 1e300} {
		if got := Norm([]float64{3 * scale, 4 * scale}); !(math.Abs(got-5*scale) <= 1e-15*scale) {
			t.Errorf("the norm is %g, want %g", got, 5*scale)
		}
	}
	x := make([]float64, 4*Grain)
	if x[Grain+1] = math.NaN(); FirstNonFinite(x) != Grain+1 || FirstNonFinite(x[:Grain]) != -1 {
		t.Error("the NaN was not found in its place")
	}
}
