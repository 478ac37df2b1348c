package simd_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func latticeCase[T simd.Float](n int, v func(int) []T) []T {
	inf := T(math.Inf(1))
	simd.Climb(v(n), v(n), v(n), v(n), v(n), v(n), 0.7, 0.3)
	simd.Shortenings(within(v(n), 0, 9), 2)
	simd.BlendProduct(v(n), v(n), v(n), -0.5, 1.5)
	simd.ClipAscend(v(n), v(n), v(n), withoutData(v(n)), -0.5, 1.5, 2, -0.3, 0.6, -1, 2, 1)
	simd.CountAscend(v(n), v(n), v(n), withoutData(within(v(n), -1, 3)), -0.5, 1.5, 2, -0.3, inf, 1.2, 1.1)
	simd.KeepSignAscend(v(n), v(n), 0.8)
	lanes, cells := simd.Lanes[T](), n%7+1
	simd.DivideCells(v(2*lanes*cells), v(2*lanes*cells), within(v(cells), 0, 4), within(v(lanes), 0, 4), -2, 0.5, 3, 1.5, 0.25)
	sum, largest := simd.Lengths(within(v(n), 0.1, 9))
	return []T{sum, largest}
}

func TestLatticeKernels(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-13, latticeCase[float64])
	simdtest.AgreeWithTwin(t, 1e-5, inSingle(latticeCase[float32]))
}
