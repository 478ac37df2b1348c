package fft

import (
	"math/cmplx"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// The float64 cell.
const (
	lanes64 = 8
	cell64  = 2 * lanes64
)

// A Complex is the plan of a complex transform of one length. Its data are interleaved pairs.
type Complex struct {
	n int

	// A fast length is folded into a matrix, stored by rows. Its columns are transformed in strips,
	// multiplied by twiddles and transposed into blocks; then its rows are transformed.
	down, across     *batch[float64]
	twiddles, blocks []float64
	strips           parallel.Pool[[]float64]

	// Any other length is a convolution of a longer one.
	long                *Complex
	chirp, filter, work []float64
}

// NewComplex returns the plan for n ≥ 1 complex numbers.
func NewComplex(n int) *Complex {
	p := &Complex{n: n}
	if NextFast(n) != n {
		p.long = NewComplex(NextFast(2*n - 1))
		p.chirp, p.filter = chirpTables(n, p.long)
		p.work = make([]float64, len(p.filter))
		return p
	}
	rows := foldedRows(n)
	p.down, p.across = newBatch[float64](rows), newBatch[float64](n/rows)
	p.blocks = Alloc[float64](pieces(rows, lanes64) * p.blockLen())
	p.twiddles = Alloc[float64](pieces(n/rows, lanes64) * rows * cell64)
	for j := range n / rows {
		for k := range rows {
			at, w := (j/lanes64*rows+k)*cell64+j%lanes64, root(j*k, n)
			p.twiddles[at], p.twiddles[at+lanes64] = real(w), imag(w)
		}
	}
	return p
}

// foldedRows returns the divisor of n that leaves the fewest idle lanes and the squarest matrix.
func foldedRows(n int) int {
	best, least := 1, 0
	for rows := 1; rows*rows <= n; rows++ {
		cost := pieces(rows, lanes64)*pieces(n/rows, lanes64)*lanes64*lanes64 + 4*(rows+n/rows)
		if n%rows == 0 && (rows == 1 || cost < least) {
			best, least = rows, cost
		}
	}
	return best
}

// blockLen has one spare cell, which keeps the blocks out of each other's cache sets.
func (p *Complex) blockLen() int { return (pieces(p.across.n, lanes64)*lanes64 + 1) * cell64 }

// Forward sets dst_k = Σ src_j·exp(−2πi·jk/n). dst may be src.
func (p *Complex) Forward(dst, src []float64) { p.transform(dst, src, false) }

// Inverse sets dst_k = Σ src_j·exp(2πi·jk/n), which undoes Forward up to a factor of n. dst may be src.
func (p *Complex) Inverse(dst, src []float64) { p.transform(dst, src, true) }

func (p *Complex) transform(dst, src []float64, inverse bool) {
	if p.long != nil {
		p.convolve(dst, src, inverse)
		return
	}
	call := foldedCall{p, dst[:2*p.n], src[:2*p.n], parallel.Shards(p.n, grain), 0, lanes64}
	if inverse {
		call.re, call.im = call.im, call.re
	}
	transformColumns.Run(call.shards, call)
	transformRows.Run(call.shards, call)
}

type foldedCall struct {
	*Complex
	dst, src []float64
	shards   int
	re, im   int // where the data's parts go in a cell; exchanging them gives the inverse
}

// transformColumns runs the inverse routine with the parts exchanged. That is a forward transform
// whose input is scrambled, which costs nothing here, and whose output is in order.
var transformColumns = parallel.NewTask(func(c *foldedCall, shard int) {
	rows, cols, blockLen := c.down.n, c.across.n, c.blockLen()
	buffer := c.strips.Get()
	defer c.strips.Put(buffer)
	if *buffer == nil {
		*buffer = Alloc[float64](pieces(rows, lanes64) * lanes64 * cell64)
	}
	strip := *buffer
	lo, hi := parallel.Span(cols, c.shards, shard, lanes64)
	for j := lo; j < hi; j += lanes64 {
		width := min(lanes64, cols-j)
		for i, at := range c.down.position {
			cell := strip[int(at)*cell64:][:cell64]
			deinterleave(cell[c.im:], cell[c.re:], c.src[2*(i*cols+j):][:2*width])
		}
		c.down.inverse(strip, nil)
		simd.MulCells(strip[:rows*cell64], strip, c.twiddles[2*j*rows:], -1)
		to, tiles := c.blocks[j*cell64:], pieces(rows, lanes64)
		simd.TransposeTiles(to, strip[lanes64:], cell64, cell64, blockLen, lanes64*cell64, tiles, 0)
		simd.TransposeTiles(to[lanes64:], strip, cell64, cell64, blockLen, lanes64*cell64, tiles, 0)
	}
})

var transformRows = parallel.NewTask(func(c *foldedCall, shard int) {
	rows := c.down.n
	lo, hi := parallel.Span(rows, c.shards, shard, lanes64)
	for i := lo; i < hi; i += lanes64 {
		block, width := c.blocks[i/lanes64*c.blockLen():], min(lanes64, rows-i)
		c.across.forward(block, nil)
		for k, at := range c.across.position {
			cell := block[int(at)*cell64:][:cell64]
			interleave(c.dst[2*(k*rows+i):][:2*width], cell[c.re:], cell[c.im:])
		}
	}
})

// deinterleave fills the lanes that pairs does not reach with zeros.
func deinterleave(re, im, pairs []float64) {
	if len(pairs) < cell64 {
		var whole [cell64]float64
		copy(whole[:], pairs)
		pairs = whole[:]
	}
	r, i, z := (*[lanes64]float64)(re), (*[lanes64]float64)(im), (*[cell64]float64)(pairs)
	r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7] = z[0], z[2], z[4], z[6], z[8], z[10], z[12], z[14]
	i[0], i[1], i[2], i[3], i[4], i[5], i[6], i[7] = z[1], z[3], z[5], z[7], z[9], z[11], z[13], z[15]
}

func interleave(pairs, re, im []float64) {
	r, i := (*[lanes64]float64)(re), (*[lanes64]float64)(im)
	if len(pairs) < cell64 {
		for l := range len(pairs) / 2 {
			pairs[2*l], pairs[2*l+1] = r[l], i[l]
		}
		return
	}
	z := (*[cell64]float64)(pairs)
	z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7] = r[0], i[0], r[1], i[1], r[2], i[2], r[3], i[3]
	z[8], z[9], z[10], z[11], z[12], z[13], z[14], z[15] = r[4], i[4], r[5], i[5], r[6], i[6], r[7], i[7]
}

// convolve is Bluestein's method. The inverse conjugates the input and the output.
func (p *Complex) convolve(dst, src []float64, inverse bool) {
	oriented := func(z complex128) complex128 {
		if inverse {
			return cmplx.Conj(z)
		}
		return z
	}
	for j := range p.n {
		store(p.work, j, oriented(load(src, j))*load(p.chirp, j))
	}
	clear(p.work[2*p.n:])
	p.long.Forward(p.work, p.work)
	for k := range p.long.n {
		store(p.work, k, load(p.work, k)*load(p.filter, k))
	}
	p.long.Inverse(p.work, p.work)
	for k := range p.n {
		store(dst, k, oriented(load(p.work, k)*load(p.chirp, k)))
	}
}
