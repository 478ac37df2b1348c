package simd_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// withHoles marks every fifth entry as missing.
func withHoles(h []float64) []float64 {
	for i := 2; i < len(h); i += 5 {
		h[i] = math.NaN()
	}
	return h
}

func narrowed(x []float64) []float32 {
	narrow := make([]float32, len(x))
	simd.Narrow(narrow, x)
	return narrow
}

func TestRPCAKernelsAgreeWithTwins(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-12, func(n int, vector func(int) []float64) []float64 {
		x, h := vector(n), withHoles(vector(n))
		out := make([]float64, 15)
		out[0], out[1], out[2], out[3], out[4] = simd.MoveIterate(vector(n), x, h, 0.7, 0.9, 1.1, 1.4)
		out[5], out[6] = simd.ClipDual(vector(n), h, 0.8)
		out[13], out[14] = simd.ClipAlong(vector(n), x, h, 0.3, 0.8)
		out[7], out[8], out[9] = simd.CutResidual(x, h, 0.9)
		out[10] = simd.SparsePart(vector(n), x, h, 0.5, 0.2)
		out[11], out[12] = simd.CountKnown(h)
		simd.AddWide(vector(n), narrowed(x))
		return out
	})
}

func TestMoveIterate32AgreesWithTwin(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-4, func(n int, vector func(int) []float64) []float64 {
		m := narrowed(vector(n))
		a, b, c, d, e := simd.MoveIterate32(m, narrowed(vector(n)), narrowed(withHoles(vector(n))), 0.7, 0.9, 1.1, 1.4)
		simd.Widen(vector(n), m)
		return []float64{float64(a), float64(b), float64(c), float64(d), float64(e)}
	})
}
