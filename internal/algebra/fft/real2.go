package fft

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Real2 is the plan of the Fourier transform of a real image, stored by rows. A spectrum holds
// the column frequencies from 0 to cols/2 in a layout of the plan's own.
type Real2[T simd.Float] struct {
	rows, cols   int
	down, across *batch[T]
	pairs        []int32 // the cells of each column frequency and of its negative

	workers                                                  parallel.Pool[real2Worker[T]]
	forwardBands, forwardBlocks, inverseBlocks, inverseBands func(shard int)
	shards                                                   int
	spectrum, image                                          []T // the arguments of the running call
}

type real2Worker[T simd.Float] struct {
	*Scratch[T]
	band []T
}

// NewReal2 returns the plan for images of rows×cols.
func NewReal2[T simd.Float](rows, cols int) *Real2[T] {
	down := newBatch[T](rows)
	if cols == rows {
		return newReal2(down, down)
	}
	return newReal2(down, newBatch[T](cols))
}

func newReal2[T simd.Float](down, across *batch[T]) *Real2[T] {
	rows, cols := down.n, across.n
	p := &Real2[T]{rows: rows, cols: cols, down: down, across: across, shards: parallel.Shards(rows*cols, grain)}
	for k := range cols/2 + 1 {
		p.pairs = append(p.pairs, p.across.position[k], p.across.position[(cols-k)%cols])
	}
	p.forwardBands, p.inverseBands = p.loop(p.Bands(), p.loadBand), p.loop(p.Bands(), p.storeBand)
	p.forwardBlocks = p.loop(p.Blocks(), func(b int, w *real2Worker[T]) { p.ForwardBlock(p.Block(p.spectrum, b), w.Scratch) })
	p.inverseBlocks = p.loop(p.Blocks(), func(b int, w *real2Worker[T]) { p.InverseBlock(p.Block(p.spectrum, b), w.Scratch) })
	return p
}

// loop returns the body of a parallel loop over count items.
func (p *Real2[T]) loop(count int, body func(item int, w *real2Worker[T])) func(shard int) {
	return func(shard int) {
		w := p.workers.Get()
		defer p.workers.Put(w)
		if w.band == nil {
			w.Scratch, w.band = p.NewScratch(), Alloc[T](p.BandRows()*p.stride())
		}
		lo, hi := parallel.Span(count, p.shards, shard, 1)
		for item := lo; item < hi; item++ {
			body(item, w)
		}
	}
}

func (p *Real2[T]) loadBand(band int, w *real2Worker[T]) {
	first := band * p.BandRows()
	height := min(p.BandRows(), p.rows-first)
	for i := range height {
		copy(w.band[i*p.stride():], p.image[(first+i)*p.cols:][:p.cols])
	}
	clear(w.band[height*p.stride():])
	p.ForwardBand(p.spectrum, band, w.band, p.stride(), w.Scratch)
}

func (p *Real2[T]) storeBand(band int, w *real2Worker[T]) {
	first := band * p.BandRows()
	p.InverseBand(w.band, p.stride(), p.spectrum, band, w.Scratch)
	for i := range min(p.BandRows(), p.rows-first) {
		copy(p.image[(first+i)*p.cols:][:p.cols], w.band[i*p.stride():])
	}
}

// SpectrumLen returns the length of a spectrum.
func (p *Real2[T]) SpectrumLen() int { return p.Blocks() * p.blockLen() }

// NewSpectrum returns a spectrum of zeros.
func (p *Real2[T]) NewSpectrum() []T { return Alloc[T](p.SpectrumLen()) }

// Forward writes the transform of image into spectrum.
func (p *Real2[T]) Forward(spectrum, image []T) {
	p.spectrum, p.image = spectrum, image
	parallel.For(p.shards, p.forwardBands)
	parallel.For(p.shards, p.forwardBlocks)
	p.spectrum, p.image = nil, nil
}

// Inverse undoes Forward up to a factor of rows·cols. It destroys the spectrum.
func (p *Real2[T]) Inverse(image, spectrum []T) {
	p.spectrum, p.image = spectrum, image
	parallel.For(p.shards, p.inverseBlocks)
	parallel.For(p.shards, p.inverseBands)
	p.spectrum, p.image = nil, nil
}

// Multiply sets the spectrum dst to a·b. dst may be either.
func (p *Real2[T]) Multiply(dst, a, b []T) { simd.MulCells(dst[:p.SpectrumLen()], a, b, 1) }

// MultiplyConj sets the spectrum dst to a·conj(b). dst may be either.
func (p *Real2[T]) MultiplyConj(dst, a, b []T) { simd.MulCells(dst[:p.SpectrumLen()], a, b, -1) }

// At returns the coefficient at row frequency k1 < rows and column frequency k2 ≤ cols/2.
func (p *Real2[T]) At(spectrum []T, k1, k2 int) complex128 {
	lanes := simd.Lanes[T]()
	cell := p.Block(spectrum, k2/lanes)[2*lanes*p.Position(k1)+k2%lanes:]
	return complex(float64(cell[0]), float64(cell[lanes]))
}
