package simd_test

import (
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func TestCatalogueKernels(t *testing.T) {
	// Each case gets an x of any sign, and a dst that is not negative.
	for name, run := range map[string]func(dst, x []float64, vector func(int) []float64){
		"AddSquares":  func(dst, x []float64, _ func(int) []float64) { simd.AddSquares(dst, x) },
		"Roots":       func(dst, _ []float64, _ func(int) []float64) { simd.Roots(dst) },
		"BallFactors": func(dst, _ []float64, _ func(int) []float64) { simd.BallFactors(dst, 0.5, 1, -1) },
		"OffsetClip":  func(dst, x []float64, _ func(int) []float64) { simd.OffsetClip(dst, x, -0.25, -1, 0) },
		"PoissonDual": func(dst, x []float64, _ func(int) []float64) {
			simd.Scale(x, 3, x)
			simd.PoissonDual(dst, x, dst, 0.7)
		},
		"AddCorrelation": func(dst, _ []float64, vector func(int) []float64) {
			simd.AddCorrelation(dst, vector(len(dst)+4), vector(5))
		},
	} {
		t.Run(name, func(t *testing.T) {
			simdtest.AgreeWithTwin(t, 1e-13, func(n int, vector func(int) []float64) []float64 {
				dst := vector(n)
				simd.Mul(dst, dst, dst)
				run(dst, vector(n), vector)
				return dst
			})
		})
	}
}
