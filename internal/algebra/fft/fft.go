// Package fft computes discrete Fourier and cosine transforms of any length.
//
// Everything is built on one routine, which transforms as many signals as a cache line has lanes,
// side by side, so that no butterfly shuffles data. A long signal is folded into a matrix, and an
// image is taken in bands of rows and then in blocks of columns. Lengths with a prime factor above
// 5 go through Bluestein's convolution, at about four times the cost.
//
// A plan holds scratch space, so only one goroutine may call its whole-array methods at a time. Once
// warm they allocate nothing. Large transforms use threads, which never change the bits.
package fft

import (
	"math"
	"unsafe"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// grain is the least number of values that is worth a shard of its own.
const grain = 1 << 13

// NextFast returns the smallest length of at least n that has no prime factor above 5.
func NextFast(n int) int {
	best := math.MaxInt
	for fives := 1; fives < best; fives *= 5 {
		for odd := fives; odd < best; odd *= 3 {
			length := odd
			for length < n {
				length *= 2
			}
			best = min(best, length)
		}
	}
	return best
}

// Alloc returns n zeros that start on a cache line.
func Alloc[T simd.Float](n int) []T {
	words := dense.Alloc((n*int(unsafe.Sizeof(T(0))) + 7) / 8)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), n)
}

// root returns exp(−2πi·k/n).
func root(k, n int) complex128 {
	sin, cos := math.Sincos(-2 * math.Pi * float64(k%n) / float64(n))
	return complex(cos, sin)
}

func appendComplex[T simd.Float](table []T, numbers ...complex128) []T {
	for _, z := range numbers {
		table = append(table, T(real(z)), T(imag(z)))
	}
	return table
}

// pieces returns how many pieces of the given size cover n.
func pieces(n, size int) int { return (n + size - 1) / size }
