package fft

import "github.com/spida-solver/spida/internal/machine/simd"

// The stages of a [Real2], for callers that fuse their own work with them. Bands, and blocks, are
// independent of each other: threads may take different ones, each with a Scratch of its own.

// streamedLines is the size, in cache lines, from which a spectrum is written past the cache.
const streamedLines = 1 << 17

// A Scratch is the working space of one thread.
type Scratch[T simd.Float] struct{ cells, apart, chirp []T }

// NewScratch returns working space for the stages.
func (p *Real2[T]) NewScratch() *Scratch[T] {
	lanes := simd.Lanes[T]()
	return &Scratch[T]{
		cells: Alloc[T](p.stride() * 2 * lanes),
		apart: Alloc[T](4 * lanes * lanes),
		chirp: Alloc[T](max(p.down.scratchLen(), p.across.scratchLen())),
	}
}

// BandRows returns the number of rows in a band. The last band may reach beyond the image.
func (p *Real2[T]) BandRows() int { return 2 * simd.Lanes[T]() }

// Bands returns the number of bands.
func (p *Real2[T]) Bands() int { return pieces(p.rows, p.BandRows()) }

// stride returns the length of a row in whole cache lines, made odd to spread rows over the cache.
func (p *Real2[T]) stride() int { return (pieces(p.cols, simd.Lanes[T]()) | 1) * simd.Lanes[T]() }

// Blocks returns the number of blocks in a spectrum. Lane l of block b has column frequency b·Lanes + l.
func (p *Real2[T]) Blocks() int { return pieces(p.cols/2+1, simd.Lanes[T]()) }

// Block returns the cells of one block of a spectrum, one cell for each row frequency.
func (p *Real2[T]) Block(spectrum []T, block int) []T {
	return spectrum[block*p.blockLen():][:p.rows*p.BandRows()]
}

// Position returns the cell of a block that holds row frequency k.
func (p *Real2[T]) Position(k int) int { return int(p.down.position[k]) }

func (p *Real2[T]) blockLen() int { return p.Bands() * p.BandRows() * p.BandRows() }

// ForwardBand transforms the rows of a band into their place in the spectrum. Rows beyond the image
// share transforms with rows inside it, so they should be zero. The stride between rows must
// cover a row in whole cache lines.
func (p *Real2[T]) ForwardBand(spectrum []T, band int, rows []T, stride int, s *Scratch[T]) {
	lanes := simd.Lanes[T]()
	stream := p.SpectrumLen()/lanes >= streamedLines
	bandToCells(s.cells, rows, stride, p.cols)
	p.across.forward(s.cells, s.chirp)
	for block := range p.Blocks() {
		pairs, tiles := p.tiles(spectrum, band, block)
		simd.UnzipCells(s.apart, s.cells, pairs)
		clear(s.apart[2*lanes*len(pairs):])
		for half := range 2 {
			to, from := tiles[half*2*lanes*lanes:], s.apart[half*2*lanes:]
			if stream {
				simd.StreamTiles(to, from, 2*lanes, 4*lanes, lanes, lanes, 2)
			} else {
				simd.TransposeTiles(to, from, 2*lanes, 4*lanes, lanes, lanes, 2, 0)
			}
		}
	}
}

// InverseBand undoes ForwardBand, up to a factor of the number of columns.
func (p *Real2[T]) InverseBand(rows []T, stride int, spectrum []T, band int, s *Scratch[T]) {
	lanes := simd.Lanes[T]()
	for block := range p.Blocks() {
		pairs, tiles := p.tiles(spectrum, band, block)
		clear(tiles[min(2*lanes, p.rows-2*lanes*band)*2*lanes:])
		for half := range 2 {
			simd.TransposeTiles(s.apart[half*2*lanes:], tiles[half*2*lanes*lanes:], 4*lanes, 2*lanes, lanes, lanes, 2, p.blockLen())
		}
		simd.ZipCells(s.apart, s.cells, pairs)
	}
	p.across.inverse(s.cells, s.chirp)
	cellsToBand(rows, s.cells, stride, p.cols)
}

// tiles returns the frequencies of a block, as pairs of cells, and the cells where it meets a band.
func (p *Real2[T]) tiles(spectrum []T, band, block int) (pairs []int32, cells []T) {
	side := p.BandRows()
	return p.pairs[block*side : min(len(p.pairs), (block+1)*side)], spectrum[block*p.blockLen()+band*side*side:][:side*side]
}

// ForwardBlock finishes the transform of a block, once all bands are in.
func (p *Real2[T]) ForwardBlock(cells []T, s *Scratch[T]) { p.down.forward(cells, s.chirp) }

// InverseBlock undoes ForwardBlock, up to a factor of the number of rows.
func (p *Real2[T]) InverseBlock(cells []T, s *Scratch[T]) { p.down.inverse(cells, s.chirp) }

// bandToCells makes cell j of column j: the upper half of the band is its real parts, and the lower
// half its imaginary parts.
func bandToCells[T simd.Float](cells, band []T, stride, cols int) {
	lanes := simd.Lanes[T]()
	for half := range 2 {
		simd.TransposeTiles(cells[half*lanes:], band[half*lanes*stride:], 2*lanes, stride, 2*lanes*lanes, lanes, pieces(cols, lanes), 4*lanes)
	}
}

func cellsToBand[T simd.Float](band, cells []T, stride, cols int) {
	lanes := simd.Lanes[T]()
	for half := range 2 {
		simd.TransposeTiles(band[half*lanes*stride:], cells[half*lanes:], stride, 2*lanes, lanes, 2*lanes*lanes, pieces(cols, lanes), 4*lanes*lanes)
	}
}
