// Package vector runs the kernels of package simd on all threads once vectors are long enough.
// Results do not depend on the number of threads, and nothing is allocated after the first call.
// A destination may be one of the sources.
package vector

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

type operands struct {
	dst, x, y []float64
	a, b      float64
}

var (
	scale = NewLoop(func(o *operands, lo, hi int) { simd.Scale(o.dst[lo:hi], o.a, o.x[lo:hi]) })
	axpby = NewLoop(func(o *operands, lo, hi int) { simd.Axpby(o.dst[lo:hi], o.a, o.x[lo:hi], o.b, o.y[lo:hi]) })
	mul   = NewLoop(func(o *operands, lo, hi int) { simd.Mul(o.dst[lo:hi], o.x[lo:hi], o.y[lo:hi]) })
	dot   = NewSum(func(o *operands, lo, hi int) float64 { return simd.Dot(o.x[lo:hi], o.y[lo:hi]) })
	peak  = NewMax(func(o *operands, lo, hi int) float64 { return simd.AbsMax(o.x[lo:hi]) })
)

// Scale sets dst = a·x.
func Scale(dst []float64, a float64, x []float64) {
	if len(dst) < 2*Grain {
		simd.Scale(dst, a, x)
		return
	}
	scale.Run(len(dst), 1, operands{dst: dst, a: a, x: x})
}

// Axpby sets dst = a·x + b·y.
func Axpby(dst []float64, a float64, x []float64, b float64, y []float64) {
	if len(dst) < 2*Grain {
		simd.Axpby(dst, a, x, b, y)
		return
	}
	axpby.Run(len(dst), 1, operands{dst, x, y, a, b})
}

// Mul sets dst to the element-wise product of x and y.
func Mul(dst, x, y []float64) {
	if len(dst) < 2*Grain {
		simd.Mul(dst, x, y)
		return
	}
	mul.Run(len(dst), 1, operands{dst: dst, x: x, y: y})
}

// Dot returns ⟨x, y⟩.
func Dot(x, y []float64) float64 {
	if len(x) < 2*Grain {
		return simd.Dot(x, y)
	}
	return dot.Run(len(x), 1, operands{x: x, y: y})
}

// AbsMax returns ‖x‖∞, which is NaN if x holds one.
func AbsMax(x []float64) float64 {
	if len(x) < 2*Grain {
		return simd.AbsMax(x)
	}
	return peak.Run(len(x), 1, operands{x: x})
}

// Norm returns ‖x‖₂, also where its square overflows or underflows.
func Norm(x []float64) float64 {
	if squares := Dot(x, x); squares > 1e-280 && squares <= math.MaxFloat64 {
		return math.Sqrt(squares)
	}
	largest := AbsMax(x)
	if !(largest > 0 && largest <= math.MaxFloat64) {
		return largest
	}
	var squares float64
	for _, v := range x {
		squares += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(squares)
}

// FirstNonFinite returns the index of the first NaN or infinity in x, or -1 if there is none.
func FirstNonFinite(x []float64) int {
	if AbsMax(x) <= math.MaxFloat64 {
		return -1
	}
	for i, v := range x {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return i
		}
	}
	return -1
}

// Copy copies x into dst, unless they are the same slice.
func Copy(dst, x []float64) {
	if len(dst) > 0 && &dst[0] != &x[0] {
		copy(dst, x)
	}
}

// Resize returns *scratch with length n, growing it if need be. Its contents are arbitrary.
func Resize(scratch *[]float64, n int) []float64 {
	if cap(*scratch) < n {
		*scratch = make([]float64, n)
	}
	return (*scratch)[:n]
}

// Resized returns v with length n. It keeps the old values, and the new ones are zero.
func Resized[T any](v []T, n int) []T {
	if n <= len(v) {
		return v[:n]
	}
	grown := slices.Grow(v, n-len(v))[:n]
	clear(grown[len(v):])
	return grown
}
