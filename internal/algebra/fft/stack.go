package fft

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// NewStack returns the plan of the three-dimensional transform of slices×rows×cols numbers. It takes
// the slices as one tall image, whose row frequency k·rows + l is k through the slices and l down each.
func NewStack[T simd.Float](slices, rows, cols int) *Real2[T] {
	if slices == 1 {
		return NewReal2[T](rows, cols)
	}
	return newReal2(newStackedBatch(newBatch[T](slices), newBatch[T](rows)), newBatch[T](cols))
}

// newStackedBatch returns the two-dimensional transform of outer.n runs of inner.n cells. A pass of
// the outer transform treats a whole run as it would one cell, so it is a pass with a longer span.
func newStackedBatch[T simd.Float](outer, inner *batch[T]) *batch[T] {
	b := &batch[T]{n: outer.n * inner.n}
	for _, run := range outer.position {
		for _, cell := range inner.position {
			b.position = append(b.position, run*int32(inner.n)+cell)
		}
	}
	if outer.chirp != nil || inner.chirp != nil {
		b.outer, b.inner = outer, inner
		return b
	}
	for _, p := range outer.passes {
		long, size := pass[T]{radix: p.radix, span: p.span * inner.n}, 2*(p.radix-1)
		for j := range long.span {
			long.twiddles = append(long.twiddles, p.twiddles[j/inner.n*size:][:size]...)
		}
		b.passes = append(b.passes, long)
	}
	b.passes = append(b.passes, inner.passes...)
	return b
}

// byAxes runs a stacked transform with an awkward length, one axis after the other.
func (b *batch[T]) byAxes(cells, scratch []T, transform func(b *batch[T], cells, scratch []T)) {
	cell := 2 * simd.Lanes[T]()
	run, gathered, rest := b.inner.n*cell, scratch[:b.outer.n*cell], scratch[b.outer.n*cell:]
	for k := range b.outer.n {
		transform(b.inner, cells[k*run:][:run], rest)
	}
	for at := 0; at < run; at += cell {
		for k := range b.outer.n {
			copy(gathered[k*cell:][:cell], cells[k*run+at:])
		}
		transform(b.outer, gathered, rest)
		for k := range b.outer.n {
			copy(cells[k*run+at:][:cell], gathered[k*cell:])
		}
	}
}

// A DCT3 is the plan of the orthonormal cosine transform of slices×rows×cols numbers.
type DCT3 struct{ slice, through *DCT2 }

// NewDCT3 returns the plan.
func NewDCT3(slices, rows, cols int) *DCT3 {
	down := newCosineBatch(slices)
	return &DCT3{NewDCT2(rows, cols), &DCT2{rows: slices, cols: rows * cols, down: down, across: down}}
}

// Forward replaces x by its DCT-II.
func (p *DCT3) Forward(x []float64) { p.transform(x, false) }

// Inverse replaces x by its DCT-III.
func (p *DCT3) Inverse(x []float64) { p.transform(x, true) }

func (p *DCT3) transform(x []float64, inverse bool) {
	size := p.through.cols
	for k := range p.through.rows {
		p.slice.transform(x[k*size:][:size], x[k*size:][:size], inverse)
	}
	if p.through.rows > 1 {
		shards := parallel.Shards(len(x), grain)
		cosineColumns.Run(shards, cosineCall{p.through, x, x, shards, inverse})
	}
}
