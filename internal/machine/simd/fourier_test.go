package simd_test

import (
	"math"
	"testing"
	"unsafe"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func butterflyCase[T simd.Float](n int, v func(int) []T) []T {
	radix := []int{2, 3, 4, 5, 8}[n%5]
	butterflies(v, radix, 1)
	butterflies(v, radix, 2+n%2)
	return nil
}

func butterflies[T simd.Float](v func(int) []T, radix, span int) {
	twiddles := make([]T, 2*span*(radix-1))
	for i := range len(twiddles) / 2 {
		sin, cos := math.Sincos(float64(i / (radix - 1) * (i + 1)))
		twiddles[2*i], twiddles[2*i+1] = T(cos), T(sin)
	}
	for _, inverse := range []bool{false, true} {
		simd.Butterflies(v(4*simd.Lanes[T]()*radix*span), twiddles, radix, span, inverse)
	}
}

func cellCase[T simd.Float](n int, v func(int) []T) []T {
	cell, pairs := 2*simd.Lanes[T](), []int32{3, 0, 1, 5, 4, 2}[:2*(n%4)]
	simd.MulCells(v(n%4*cell), v(3*cell), v(3*cell), T(1-2*(n%3%2)))
	simd.MixCells(v(3*cell), v(6*cell), pairs, v(12))
	simd.UnzipCells(v(6*cell), v(6*cell), pairs)
	simd.ZipCells(v(6*cell), v(6*cell), pairs)
	return nil
}

func transposeCase[T simd.Float](n int, v func(int) []T) []T {
	lanes, count := simd.Lanes[T](), 1+n%2
	size, stride := count*lanes*lanes, count*lanes+1
	simd.TransposeTiles(v(size), v(lanes*stride), lanes, stride, lanes*lanes, lanes, count, n)
	room := make([]T, size+lanes)
	aligned := room[-uintptr(unsafe.Pointer(&room[0]))%64/unsafe.Sizeof(room[0]):][:size]
	simd.StreamTiles(aligned, v(lanes*stride), lanes, stride, lanes*lanes, lanes, count)
	return aligned
}

func TestFourierKernelsAgreeWithTwins(t *testing.T) {
	for _, run := range []stencilCase[float64]{butterflyCase[float64], cellCase[float64], transposeCase[float64]} {
		simdtest.AgreeWithTwin(t, 1e-13, run)
	}
	for _, run := range []stencilCase[float32]{butterflyCase[float32], cellCase[float32], transposeCase[float32]} {
		simdtest.AgreeWithTwin(t, 1e-5, inSingle(run))
	}
}
