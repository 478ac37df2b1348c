package simd_test

import (
	"testing"

	"github.com/spida-solver/spida/internal/simd"
	"github.com/spida-solver/spida/internal/simd/simdtest"
)

func TestColumnKernels(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		x, y, next := []float64{3, -4}, []float64{1, 2}, []float64{7, 7}
		dot := simd.DotAhead(x, y, next)
		simd.AxpyAhead(y, 2, x, next)
		simdtest.Close(t, "known values", []float64{dot, y[0], y[1]}, []float64{-5, 7, -6}, 0)
	})
	simdtest.AgreeWithTwin(t, 1e-13, func(n int, vector func(int) []float64) []float64 {
		x, y, next := vector(n), vector(n), vector(n)
		simd.AxpyAhead(y, 0.5, x, next)
		return append([]float64{simd.DotAhead(x, y, next)}, y...)
	})
}
