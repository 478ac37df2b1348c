package simd_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// A stencilCase calls a kernel on slices from vector, and returns the kernel's results.
type stencilCase[T simd.Float] func(n int, vector func(n int) []T) []T

// withoutData marks every third pixel as having no data.
func withoutData[T simd.Float](b []T) []T {
	for j := 1; j < len(b); j += 3 {
		b[j] = T(math.NaN())
	}
	return b
}

func within[T simd.Float](v []T, lo, hi float64) []T {
	for i, x := range v {
		v[i] = T(lo + (hi-lo)*(1+math.Sin(float64(x)))/2)
	}
	return v
}

func fieldCase[T simd.Float](n int, v func(int) []T) (results []T) {
	for channels := 1; channels <= 4; channels++ {
		for _, separate := range []bool{false, true} {
			row := channels * (n + 2)
			y, x, below := v(2*row), v(row), v(row)
			sum, largest := simd.FieldNorms(y, x, below, n, n+2, channels, separate, 0.7)
			results = append(results, sum, largest)
			simd.AscendAny(v(2*row), y, x, below, n, n+2, channels, separate, 0.3, 1)
			simd.AscendAny(y, y, x, below, n, n+2, channels, separate, 0.3, 1.5)
		}
	}
	return results
}

func pointwiseCase[T simd.Float](n int, v func(int) []T) []T {
	inf := T(math.Inf(1))
	simd.Diverge(v(n), v(n), v(n), v(n), v(n))
	simd.Advance(v(n), v(n), 1.5)
	simd.Extrapolate(v(n), v(n), 0.4)
	simd.Blend(v(n), 0.5, 2, v(n), -3, v(n))
	simd.BoxAscend(v(n), v(n), v(n), -0.5, 1.5, 2, -0.3, 0.6)
	simd.FitAscend(v(n), v(n), v(n), withoutData(v(n)), -0.5, 1.5, 2, -0.3, 0.6, 0.8, 1)
	simd.FitAscend(v(n), v(n), v(n), withoutData(v(n)), 0, 1, 2, -inf, inf, 1, 0)
	return nil
}

func spectralCase[T simd.Float](n int, v func(int) []T) []T {
	lanes, cells := simd.Lanes[T](), n%7+1
	size := 2 * lanes * cells
	simd.SolveBlur(v(size), v(size), v(size), within(v(cells), 0, 4), within(v(lanes), 1, 2), 3, 2, 0.5, 0.25, 1.5)
	simd.SolveChains(v(size), within(v(lanes), 0, 1), v(lanes), v(lanes))
	return nil
}

// inSingle runs a case on float32 copies of the vectors, which have guards of their own.
func inSingle(run stencilCase[float32]) func(n int, vector func(int) []float64) []float64 {
	return func(n int, vector func(int) []float64) (results []float64) {
		const guard = 16
		var drawn [][]float32
		returned := run(n, func(n int) []float32 {
			single := make([]float32, guard+n+guard)
			simd.RescaleNarrow(single, vector(len(single)), 0.1, 0.9)
			drawn = append(drawn, single)
			return single[guard : guard+n : guard+n]
		})
		for _, single := range append(drawn, returned) {
			wide := make([]float64, len(single))
			simd.RescaleWide(wide, single, 0.5, 2, -1e6, 1e6)
			results = append(results, wide...)
		}
		return results
	}
}

func TestStencilKernels(t *testing.T) {
	for _, run := range []stencilCase[float64]{fieldCase[float64], pointwiseCase[float64], spectralCase[float64]} {
		simdtest.AgreeWithTwin(t, 1e-13, run)
	}
	for _, run := range []stencilCase[float32]{fieldCase[float32], pointwiseCase[float32], spectralCase[float32]} {
		simdtest.AgreeWithTwin(t, 1e-5, inSingle(run))
	}
	simdtest.AgreeWithTwin(t, 1e-13, func(n int, v func(int) []float64) []float64 {
		return []float64{simd.Misfit(v(n), withoutData(v(n))), simd.LeastCost(v(n), withoutData(v(n)), 3, -0.5, 1)}
	})
}
