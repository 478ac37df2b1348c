package simd_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// vectorCases lists each kernel with what it gives for x = (3, −4), y = (1, 2) and dst = (5, 5):
// its result, or else dst.
var vectorCases = map[string]struct {
	run  func(dst, x, y []float64) []float64
	want []float64
}{
	"Dot":               {func(_, x, y []float64) []float64 { return []float64{simd.Dot(x, y)} }, []float64{-5}},
	"SumSquares":        {func(_, x, _ []float64) []float64 { return []float64{simd.SumSquares(x)} }, []float64{25}},
	"SquaredDistance":   {func(_, x, y []float64) []float64 { return []float64{simd.SquaredDistance(x, y)} }, []float64{40}},
	"Sum":               {func(_, x, _ []float64) []float64 { return []float64{simd.Sum(x)} }, []float64{-1}},
	"AbsSum":            {func(_, x, _ []float64) []float64 { return []float64{simd.AbsSum(x)} }, []float64{7}},
	"AbsMax":            {func(_, x, _ []float64) []float64 { return []float64{simd.AbsMax(x)} }, []float64{4}},
	"Scale":             {func(d, x, _ []float64) []float64 { simd.Scale(d, 2, x); return d }, []float64{6, -8}},
	"Axpy":              {func(d, x, _ []float64) []float64 { simd.Axpy(d, 2, x); return d }, []float64{11, -3}},
	"Axpby":             {func(d, x, y []float64) []float64 { simd.Axpby(d, 2, x, 3, y); return d }, []float64{9, -2}},
	"Mul":               {func(d, x, y []float64) []float64 { simd.Mul(d, x, y); return d }, []float64{3, -8}},
	"Clip":              {func(d, x, _ []float64) []float64 { simd.Clip(d, x, 0.25, 1); return d }, []float64{1, 0.25}},
	"SoftThreshold":     {func(d, x, _ []float64) []float64 { simd.SoftThreshold(d, x, 0.5); return d }, []float64{2.5, -3.5}},
	"AxpySoftThreshold": {func(d, x, y []float64) []float64 { simd.AxpySoftThreshold(d, 0.5, x, y, 1); return d }, []float64{1.5, 0}},
}

func TestVectorKernels(t *testing.T) {
	for name, c := range vectorCases {
		t.Run(name, func(t *testing.T) {
			simdtest.EachPath(t, func(t *testing.T) {
				simdtest.Close(t, "known values", c.run([]float64{5, 5}, []float64{3, -4}, []float64{1, 2}), c.want, 0)
			})
			for _, special := range []float64{1, math.NaN(), math.Inf(-1)} {
				simdtest.AgreeWithTwin(t, 1e-13, func(n int, vector func(int) []float64) []float64 {
					dst, x, y := vector(n), vector(n), vector(n)
					if n > 0 {
						x[n/3] *= special
					}
					return c.run(dst, x, y)
				})
			}
		})
	}
}

func TestShortSlicePanics(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		defer func() {
			if recover() == nil {
				t.Error("Axpy read past the end of x")
			}
		}()
		simd.Axpy(make([]float64, 9), 1, make([]float64, 8))
	})
}
