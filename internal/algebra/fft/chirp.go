package fft

import (
	"math/cmplx"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// Bluestein's identity jk = (j² + k² − (k−j)²)/2 turns a transform of any length n into a product
// with the chirp c_j = exp(−πi·j²/n), a convolution with conj(c), and the same product again.

// chirpTables returns the chirp, and the transform of the convolution's kernel at the length of
// long, divided by that length. Both are interleaved pairs.
func chirpTables(n int, long *Complex) (chirp, filter []float64) {
	filter = make([]float64, 2*long.n)
	for j := range n {
		c := root(j*j, 2*n)
		chirp = appendComplex(chirp, c)
		for _, at := range []int{j, (long.n - j) % long.n} {
			store(filter, at, cmplx.Conj(c)/complex(float64(long.n), 0))
		}
	}
	long.Forward(filter, filter)
	return chirp, filter
}

// A chirp is Bluestein's method for a batch.
type chirp[T simd.Float] struct {
	n              int
	long           *batch[T]
	same           []int32 // the pairs (k, k), which make simd.MixCells a plain product
	chirp, filters [2][]T  // its weights for the forward and the inverse transform
}

func newChirp[T simd.Float](n int) *chirp[T] {
	length := NextFast(2*n - 1)
	c := &chirp[T]{n: n, long: newBatch[T](length)}
	chirp, filter := chirpTables(n, NewComplex(length))
	scrambled := make([]complex128, length)
	for k, at := range c.long.position {
		scrambled[at] = load(filter, k)
		c.same = append(c.same, int32(k), int32(k))
	}
	for j := range n {
		c.chirp[0] = appendComplex(c.chirp[0], load(chirp, j), 0)
		c.chirp[1] = appendComplex(c.chirp[1], cmplx.Conj(load(chirp, j)), 0)
	}
	for _, z := range scrambled { // The kernel is even, so conjugating it conjugates its transform.
		c.filters[0] = appendComplex(c.filters[0], z, 0)
		c.filters[1] = appendComplex(c.filters[1], cmplx.Conj(z), 0)
	}
	return c
}

// transform goes forward for direction 0 and back for 1.
func (c *chirp[T]) transform(cells, scratch []T, direction int) {
	cell := 2 * simd.Lanes[T]()
	simd.MixCells(scratch, cells, c.same[:2*c.n], c.chirp[direction])
	clear(scratch[c.n*cell : c.long.n*cell])
	c.long.forward(scratch, nil)
	simd.MixCells(scratch, scratch, c.same, c.filters[direction])
	c.long.inverse(scratch, nil)
	simd.MixCells(cells, scratch, c.same[:2*c.n], c.chirp[direction])
}

func load(pairs []float64, k int) complex128 { return complex(pairs[2*k], pairs[2*k+1]) }

func store(pairs []float64, k int, z complex128) { pairs[2*k], pairs[2*k+1] = real(z), imag(z) }
