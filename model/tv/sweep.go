package tv

import (
	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// grain is the least number of values that is worth a shard of its own.
const grain = 1 << 12

// A sweeper builds threaded passes over a grid. Work on rows is fused with the first or the last
// stage of the FFT, so that a band of rows is made and used while it is in the cache. Building a
// pass allocates; running it does not.
type sweeper[T simd.Float] struct {
	*grid
	plan    *fft.Real2[T]
	benches parallel.Pool[workbench[T]]
	// The eigenvalues of DᵀD: down for each cell of a block, and across for each lane of each block.
	down, across []T
	zero         []T // a row of a field
	spare        []T // what alloc has not handed out yet
	roomLen      int // of a workbench
}

// A workbench is the scratch of one thread.
type workbench[T simd.Float] struct {
	*fft.Scratch[T]
	band         []T
	fields       [2][]T // rows of a field
	rows         [2][]T // rows of an image
	lanes        [3][]T
	data, wide   []float64 // lines
	room, chunks []T       // for a stencil, and for the general solve
}

// newSweeper returns a sweeper for a grid.
func newSweeper[T simd.Float](g *grid) *sweeper[T] {
	height := g.fftRows / g.fftSlices
	s := &sweeper[T]{grid: g, plan: fft.NewStack[T](g.fftSlices, height, g.fftCols)}
	s.down, s.across = make([]T, g.fftRows), make([]T, s.plan.Blocks()*simd.Lanes[T]())
	for k := range s.down {
		rows, slices := g.weights[alongRows], g.weights[alongSlices]
		s.down[s.plan.Position(k)] = T(rows*rows*roughness(k%height, height) + slices*slices*roughness(k/height, g.fftSlices))
	}
	for k := range s.across { // The idle lanes get a value that is safe to divide by.
		s.across[k] = T(roughness(min(2*k, g.fftCols), 2*g.fftCols))
	}
	s.zero = fft.Alloc[T](2 * g.rowLen())
	return s
}

func (s *sweeper[T]) borrow() *workbench[T] {
	w := s.benches.Get()
	if w.band == nil {
		w.Scratch, w.band = s.plan.NewScratch(), fft.Alloc[T](s.plan.BandRows()*s.rowLen())
		for i := range 2 {
			w.fields[i], w.rows[i] = fft.Alloc[T](2*s.rowLen()), fft.Alloc[T](s.rowLen())
		}
		for i := range w.lanes {
			w.lanes[i] = make([]T, simd.Lanes[T]())
		}
		w.data, w.wide = fft.Alloc[float64](s.stride), fft.Alloc[float64](s.stride)
		if s.roomLen > 0 {
			w.room, w.chunks = fft.Alloc[T](s.roomLen), fft.Alloc[T](4*chunk*simd.Lanes[T]())
		}
	}
	return w
}

// loop returns the pass that calls body for each of count items.
func (s *sweeper[T]) loop(count int, body func(item int, w *workbench[T])) func() {
	shards := min(count, parallel.Shards(s.rows*s.cols*s.channels, grain))
	shard := func(shard int) {
		w := s.borrow()
		defer s.benches.Put(w)
		lo, hi := parallel.Span(count, shards, shard, 1)
		for item := lo; item < hi; item++ {
			body(item, w)
		}
	}
	return func() { parallel.For(shards, shard) }
}

// span returns the rows of the scene in a band.
func (s *sweeper[T]) span(band int) (lo, hi int) {
	return min(band*s.plan.BandRows(), s.rows), min((band+1)*s.plan.BandRows(), s.rows)
}

// opensBand reports whether row i is the first of its band. The others follow it on one workbench.
func (s *sweeper[T]) opensBand(i int) bool { return i&(s.plan.BandRows()-1) == 0 }

// bandRow returns the place of row i in a band whose rows have the given number of lines.
func (s *sweeper[T]) bandRow(w *workbench[T], i, lines int) []T {
	return w.band[i&(s.plan.BandRows()-1)*lines*s.stride:][:lines*s.stride]
}

// eachRow runs body on every row of the scene.
func (s *sweeper[T]) eachRow(body func(i int, w *workbench[T])) {
	s.loop(s.plan.Bands(), func(band int, w *workbench[T]) {
		for i, hi := s.span(band); i < hi; i++ {
			body(i, w)
		}
	})()
}

// alloc returns n zeros. Arrays of middling size are cut from one that is large enough for huge
// pages, and staggered so that their rows do not compete for the same cache sets.
func (s *sweeper[T]) alloc(n int) []T {
	const stagger, least, most = 9, 1 << 11, 1 << 16 // in cache lines
	lanes := simd.Lanes[T]()
	if n < least*lanes || n >= most*lanes {
		return fft.Alloc[T](n)
	}
	if len(s.spare) < n+stagger*lanes {
		s.spare = fft.Alloc[T](2 * most * lanes)
	}
	array := s.spare[:n:n]
	s.spare = s.spare[n+stagger*lanes:]
	return array
}

// newSpectra returns room for the spectra of count lines.
func (s *sweeper[T]) newSpectra(count int) []T { return s.alloc(count * s.plan.SpectrumLen()) }

// block returns a block of the spectrum of one line.
func (s *sweeper[T]) block(spectra []T, line, block int) []T {
	return s.plan.Block(spectra[line*s.plan.SpectrumLen():], block)
}

// analysis returns the pass that transforms along the rows that produce writes, a spectrum for each line.
func (s *sweeper[T]) analysis(spectra []T, produce func(row []T, i int, w *workbench[T])) func() {
	lines := len(spectra) / s.plan.SpectrumLen()
	bandStride := lines * s.stride
	return s.loop(s.plan.Bands(), func(band int, w *workbench[T]) {
		lo, hi := s.span(band)
		for i := lo; i < hi; i++ {
			row := s.bandRow(w, i, lines)
			produce(row, i, w)
			for line := range lines {
				clear(row[line*s.stride:][s.cols:s.fftCols])
			}
		}
		clear(w.band[(hi-lo)*bandStride : s.plan.BandRows()*bandStride])
		for line := range lines {
			s.plan.ForwardBand(spectra[line*s.plan.SpectrumLen():], band, w.band[line*s.stride:], bandStride, w.Scratch)
		}
	})
}

// synthesis returns the pass that undoes an analysis, times fftCols, and hands each row to consume.
func (s *sweeper[T]) synthesis(spectra []T, consume func(row []T, i int, w *workbench[T])) func() {
	lines := len(spectra) / s.plan.SpectrumLen()
	bandStride := lines * s.stride
	return s.loop(s.plan.Bands(), func(band int, w *workbench[T]) {
		lo, hi := s.span(band)
		for line := 0; line < lines && lo < hi; line++ {
			s.plan.InverseBand(w.band[line*s.stride:], bandStride, spectra[line*s.plan.SpectrumLen():], band, w.Scratch)
		}
		for i := lo; i < hi; i++ {
			consume(s.bandRow(w, i, lines), i, w)
		}
	})
}

// eachBlock runs body on every block of every channel.
func (s *sweeper[T]) eachBlock(body func(channel, block int, w *workbench[T])) func() {
	return s.loop(s.plan.Blocks()*s.channels, func(item int, w *workbench[T]) { body(item%s.channels, item/s.channels, w) })
}

// transfer returns the spectrum of a blur that has the given number of slices.
func (s *sweeper[T]) transfer(psf PSF, slices int) []T {
	spectrum, height := s.newSpectra(1), s.fftRows/s.fftSlices
	s.loop(s.plan.Bands(), func(band int, w *workbench[T]) {
		lo, hi := band*s.plan.BandRows(), min((band+1)*s.plan.BandRows(), s.fftRows)
		if s.fftSlices == 1 && lo > psf.Rows/2 && hi <= s.fftRows-psf.Rows/2 {
			return
		}
		clear(w.band[:s.plan.BandRows()*s.stride])
		for i := lo; i < hi; i++ {
			if k := (i/height + slices/2) % s.fftSlices; k < slices {
				wrapRow(s.bandRow(w, i, 1)[:s.fftCols], psf.slice(k, slices), i%height, height)
			}
		}
		s.plan.ForwardBand(spectrum, band, w.band, s.stride, w.Scratch)
	})()
	s.loop(s.plan.Blocks(), func(block int, w *workbench[T]) { s.plan.ForwardBlock(s.block(spectrum, 0, block), w.Scratch) })()
	return spectrum
}

// filter comes between an analysis and a synthesis. It applies a blur for sign 1, and its adjoint
// for sign −1. The synthesis then gives the result over [sweeper.normal].
func (s *sweeper[T]) filter(spectra, transfer []T, sign T) {
	lines := len(spectra) / s.plan.SpectrumLen()
	s.loop(s.plan.Blocks()*lines, func(item int, w *workbench[T]) {
		line, block := item%lines, item/lines
		cells := s.block(spectra, line, block)
		s.plan.ForwardBlock(cells, w.Scratch)
		simd.MulCells(cells, cells, s.block(transfer, 0, block), sign)
		s.plan.InverseBlock(cells, w.Scratch)
	})()
}

// normal returns the factor that makes the inverse transform undo the forward one.
func (s *sweeper[T]) normal() T { return T(1 / (float64(s.fftRows) * float64(s.fftCols))) }

// newGain returns the function that multiplies the spectrum of a periodic image by real numbers, in
// place. gain writes those of one cell.
func newGain(s *sweeper[float64], gain func(gains []float64, block, cell int)) func(Image) {
	var image Image
	spectra := s.newSpectra(s.channels)
	forward := s.analysis(spectra, func(row []float64, i int, _ *workbench[float64]) {
		for c := range s.channels {
			simd.Scale(lineOf(s.grid, row, c), s.normal(), image.row(c, i))
		}
	})
	multiply := s.eachBlock(func(channel, block int, w *workbench[float64]) {
		cells, gains := s.block(spectra, channel, block), w.lanes[0]
		s.plan.ForwardBlock(cells, w.Scratch)
		for cell := range s.fftRows {
			gain(gains, block, cell)
			re, im := cells[2*cell*len(gains):][:len(gains)], cells[(2*cell+1)*len(gains):][:len(gains)]
			for l, g := range gains {
				re[l], im[l] = g*re[l], g*im[l]
			}
		}
		s.plan.InverseBlock(cells, w.Scratch)
	})
	back := s.synthesis(spectra, func(row []float64, i int, _ *workbench[float64]) {
		for c := range s.channels {
			copy(image.row(c, i), lineOf(s.grid, row, c))
		}
	})
	return func(x Image) {
		image = x
		forward()
		multiply()
		back()
	}
}
