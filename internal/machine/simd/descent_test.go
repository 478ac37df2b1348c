package simd_test

import (
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func TestDualDescent(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		cross, legs, direct := simd.DualDescent([]float64{1}, []float64{3}, []float64{6}, []float64{1}, []float64{-4})
		simdtest.Close(t, "known values", []float64{cross, legs, direct}, []float64{-15, 13, 25}, 0)
	})
	simdtest.AgreeWithTwin(t, 1e-12, func(n int, vector func(int) []float64) []float64 {
		cross, legs, direct := simd.DualDescent(vector(n), vector(n), vector(n), vector(n), vector(n))
		return []float64{cross, legs, direct}
	})
}
