package simd_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func TestSlicedProducts(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-13, func(n int, vector func(int) []float64) []float64 {
		const lanes = simd.SliceLanes
		s := simd.Slices{Widths: []int32{2, -3, 0, 1}, Values: vector(6 * lanes)}
		s.Narrow = narrowed(s.Values)
		for k := range s.Values {
			s.Index = append(s.Index, int32(k*k%(n+1)))
		}
		for k := range 4 * lanes {
			s.Targets = append(s.Targets, uint16(k*5%(4*lanes)))
		}
		x := vector(n + 1)
		simd.PrefetchAt(x, s.Index)
		simd.SlicedProduct(vector(4*lanes), x, &s)
		simd.SlicedProductNarrow(vector(4*lanes), x, &s)
		return nil
	})
}

// intervals returns bounds of every kind: two-sided, equal, one-sided and none.
func intervals(n int, vector func(int) []float64) (lower, upper []float64) {
	lower, upper = vector(n), vector(n)
	for i := range n {
		upper[i] = lower[i] + float64(i%2)*math.Abs(upper[i])
		if i%3 == 1 {
			lower[i] = math.Inf(-1)
		}
		if i%5 == 1 {
			upper[i] = math.Inf(1)
		}
	}
	return lower, upper
}

func TestBoxSteps(t *testing.T) {
	blend := &simd.Halpern{Next: 1.5, Current: -0.75, Anchor: 0.25}
	simdtest.AgreeWithTwin(t, 1e-13, func(n int, vector func(int) []float64) []float64 {
		lower, upper := intervals(n, vector)
		step := vector(n)
		for i := range step {
			step[i] = 0.1 + math.Abs(step[i])
		}
		simd.BoxPrimalStep(&simd.BoxColumns{
			X: vector(n), Anchor: vector(n), Next: vector(n), Step: step, Cost: vector(n), Lower: lower, Upper: upper,
		}, vector(n), blend)
		simd.BoxDualStep(&simd.BoxRows{
			Y: vector(n), Anchor: vector(n), Activity: vector(n), ActivityAnchor: vector(n), Trial: vector(n),
			Step: step, Lower: lower, Upper: upper,
		}, vector(n), blend)
		return nil
	})
}
