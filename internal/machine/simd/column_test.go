package simd_test

import (
	"slices"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func TestColumnKernels(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		f, y := &simd.Four{Vectors: [4][]float64{{1, 0}, {0, 1}, {3, -4}, {2, 2}}, Weights: [4]float64{1, 2, 1, -1}}, []float64{1, 2}
		a, b, c, d := simd.AddThenDotFour(y, f, y, f)
		simdtest.Close(t, "known values", []float64{y[0], y[1], a, b, c, d}, []float64{3, -2, 3, -2, 17, 2}, 0)
	})
	simdtest.AgreeWithTwin(t, 1e-13, func(n int, vector func(int) []float64) []float64 {
		four := func() *simd.Four {
			return &simd.Four{Vectors: [4][]float64{vector(n), vector(n), vector(n), vector(n)}, Weights: [4]float64(vector(4))}
		}
		listed := func(dots ...float64) []float64 { return dots }
		old, f, y, v := four(), four(), vector(n), vector(n)
		simd.AddFour(y, old)
		return slices.Concat(listed(simd.DotFour(v, f)), listed(simd.AddThenDotFour(y, old, v, f)), listed(simd.AddThenDotFour(v, f, v, old)))
	})
}
