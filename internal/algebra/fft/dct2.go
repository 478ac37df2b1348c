package fft

import (
	"math/cmplx"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A DCT2 is the plan of the orthonormal cosine transform of an array, stored by rows.
type DCT2 struct {
	rows, cols   int
	down, across *cosineBatch
	scratch      parallel.Pool[cosineScratch]
}

// A cosineBatch transforms the real and the imaginary parts of its cells as separate real signals.
type cosineBatch struct {
	*batch[float64]
	// The arguments of simd.MixCells that lead from V to the coefficients, and back.
	pairs   [2][]int32
	weights [2][]float64
}

type cosineScratch struct{ band, signal, coefficients, chirp []float64 }

// NewDCT2 returns the plan for rows×cols numbers.
func NewDCT2(rows, cols int) *DCT2 {
	return &DCT2{rows: rows, cols: cols, down: newCosineBatch(rows), across: newCosineBatch(cols)}
}

func newCosineBatch(n int) *cosineBatch {
	b := &cosineBatch{batch: newBatch[float64](n)}
	b.pairs[1], b.weights[1] = make([]int32, 2*n), make([]float64, 4*n)
	for k, at := range b.position {
		w, mirror := cosineFactor(k, n)/2, (n-k)%n
		b.pairs[0] = append(b.pairs[0], at, b.position[mirror])
		b.weights[0] = appendComplex(b.weights[0], w, cmplx.Conj(w))
		b.pairs[1][2*at], b.pairs[1][2*at+1] = int32(k), int32(mirror)
		store(b.weights[1], 2*int(at), cmplx.Conj(w))
		store(b.weights[1], 2*int(at)+1, cosineFactor(mirror, n)/2)
	}
	return b
}

// transform goes from the shuffled signal to the coefficients, or back.
func (b *cosineBatch) transform(s *cosineScratch, inverse bool) {
	if inverse {
		simd.MixCells(s.signal, s.coefficients, b.pairs[1], b.weights[1])
		b.inverse(s.signal, s.chirp)
		return
	}
	b.forward(s.signal, s.chirp)
	simd.MixCells(s.coefficients, s.signal, b.pairs[0], b.weights[0])
}

// Forward writes the DCT-II of src into dst, which may be src.
func (p *DCT2) Forward(dst, src []float64) { p.transform(dst, src, false) }

// Inverse writes the DCT-III of src into dst, which may be src.
func (p *DCT2) Inverse(dst, src []float64) { p.transform(dst, src, true) }

type cosineCall struct {
	*DCT2
	dst, src []float64
	shards   int
	inverse  bool
}

func (p *DCT2) transform(dst, src []float64, inverse bool) {
	call := cosineCall{p, dst, src, parallel.Shards(p.rows*p.cols, grain), inverse}
	cosineRows.Run(call.shards, call)
	cosineColumns.Run(call.shards, call)
}

func (p *DCT2) borrow() *cosineScratch {
	s := p.scratch.Get()
	if s.band == nil {
		cells := (max(p.down.n, p.across.n) + lanes64) * cell64
		s.band, s.signal, s.coefficients = Alloc[float64](cells), Alloc[float64](cells), Alloc[float64](cells)
		s.chirp = Alloc[float64](max(p.down.scratchLen(), p.across.scratchLen()))
	}
	return s
}

var cosineRows = parallel.NewTask(func(c *cosineCall, shard int) {
	s := c.borrow()
	defer c.scratch.Put(s)
	cols, stride := c.cols, pieces(c.cols, lanes64)*lanes64
	in, out := s.signal, s.coefficients
	if c.inverse {
		in, out = out, in
	}
	lo, hi := parallel.Span(c.rows, c.shards, shard, cell64)
	for first := lo; first < hi; first += cell64 {
		height := min(cell64, hi-first)
		clear(s.band[height*stride : cell64*stride])
		for i := range height {
			reorder(s.band[i*stride:], c.src[(first+i)*cols:][:cols], !c.inverse, false)
		}
		bandToCells(in, s.band, stride, cols)
		c.across.transform(s, c.inverse)
		cellsToBand(s.band, out, stride, cols)
		for i := range height {
			reorder(c.dst[(first+i)*cols:], s.band[i*stride:][:cols], false, c.inverse)
		}
	}
})

// reorder copies src to dst: into the shuffled order, out of it, or as it is.
func reorder(dst, src []float64, shuffle, unshuffle bool) {
	n := len(src)
	switch {
	case shuffle:
		for j := range n / 2 {
			dst[j], dst[n-1-j] = src[2*j], src[2*j+1]
		}
		dst[shuffled(n-1, n)] = src[n-1]
	case unshuffle:
		for j := range n / 2 {
			dst[2*j], dst[2*j+1] = src[j], src[n-1-j]
		}
		dst[n-1] = src[shuffled(n-1, n)]
	default:
		copy(dst, src)
	}
}

var cosineColumns = parallel.NewTask(func(c *cosineCall, shard int) {
	s := c.borrow()
	defer c.scratch.Put(s)
	// cell returns where row i goes on the signal's side of the transform, or on the other.
	cell := func(i int, signal bool) []float64 {
		if signal {
			return s.signal[shuffled(i, c.rows)*cell64:][:cell64]
		}
		return s.coefficients[i*cell64:][:cell64]
	}
	lo, hi := parallel.Span(c.cols, c.shards, shard, cell64)
	for j := lo; j < hi; j += cell64 {
		width := min(cell64, hi-j)
		for i := range c.rows {
			to := cell(i, !c.inverse)
			clear(to[copy(to, c.dst[i*c.cols+j:][:width]):])
		}
		c.down.transform(s, c.inverse)
		for i := range c.rows {
			copy(c.dst[i*c.cols+j:][:width], cell(i, c.inverse))
		}
	}
})
