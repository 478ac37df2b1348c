package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// At each frequency, with d the spectra of the differences, L = ‖d‖², and g and h the forces on x and
// on the slopes v, the changes solve
//
//	(s₀|k|² + s₂ + s₁L)·x − s₁·d̄ᵀv = −g,    (s₁ + s₃L)·v − s₁·d·x = −h.
//
// Putting the second into the first leaves s₀|k|² + s₂ + s₁L²/(L + s₁/s₃) as the factor of x. TV has no v.

// chunk is the number of cells that are solved together, so that they stay in the first-level cache.
const chunk = 32

// makeWaves tabulates d: a block for the rows and for the slices, and a chunk of each block for the columns.
func (s *general[T]) makeWaves() {
	plan, lanes, height := s.sweep.plan, simd.Lanes[T](), s.fftRows/s.fftSlices
	set := func(axis, cell, lane, k, period int) {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(period))
		at := 2*lanes*cell + lane
		s.waves[axis][at], s.waves[axis][at+lanes] = T(s.weights[axis]*(cos-1)), T(s.weights[axis]*sin)
	}
	s.waves[alongCols] = s.sweep.alloc(plan.Blocks() * chunk * 2 * lanes)
	for k := range s.fftCols/2 + 1 {
		for cell := range chunk {
			set(alongCols, k/lanes*chunk+cell, k%lanes, k, s.fftCols)
		}
	}
	s.waves[alongRows], s.waves[alongSlices] = s.sweep.alloc(s.fftRows*2*lanes), s.sweep.alloc(s.fftRows*2*lanes)
	for k := range s.fftRows {
		for lane := range lanes {
			set(alongRows, plan.Position(k), lane, k%height, height)
			set(alongSlices, plan.Position(k), lane, k/height, s.fftSlices)
		}
	}
}

// solve turns one block of a channel's forces into its changes.
func (s *general[T]) solve(channel, block int, w *workbench[T]) {
	var all [5][]T
	blocks := append(all[:0], s.sweep.block(s.spectra, channel, block))
	for axis := 0; axis < s.axes && s.lines > s.channels; axis++ {
		blocks = append(blocks, s.sweep.block(s.spectra, s.channels+channel*s.axes+axis, block))
	}
	if s.blur != nil {
		blocks = append(blocks, s.sweep.block(s.fitSpectra, channel, block))
	}
	for _, cells := range blocks {
		s.sweep.plan.ForwardBlock(cells, w.Scratch)
	}
	for first := 0; first < s.fftRows; first += chunk {
		s.solveChunk(blocks, block, first, min(first+chunk, s.fftRows), w)
	}
	for _, cells := range blocks {
		s.sweep.plan.InverseBlock(cells, w.Scratch)
	}
}

// solveChunk works on some cells of the blocks of x, of its slopes if any, and of u if there is a blur.
func (s *general[T]) solveChunk(blocks [][]T, block, first, end int, w *workbench[T]) {
	const noKnee = 1e-15
	lanes := simd.Lanes[T]()
	cut := func(cells []T) []T { return cells[2*lanes*first : 2*lanes*end] }
	x, slopes, down, across := cut(blocks[0]), blocks[1:], s.sweep.down[first:end], s.sweep.across[block*lanes:]
	product, zero := w.chunks[:len(x)], w.chunks[2*lanes*chunk:]
	add := func(dst, a, b []T, sign, factor T) { // adds factor·a·b, with b conjugated for sign −1
		simd.MulCells(product, a, b, sign)
		simd.Blend(dst, 1, factor, product, 0, product)
	}
	wave := func(axis int) []T {
		if axis == alongCols {
			return s.waves[axis][block*chunk*2*lanes:][:len(x)]
		}
		return cut(s.waves[axis])
	}
	field, bend, base, knee, normal := T(s.steps.field), T(s.steps.bend), T(s.steps.pixel), T(noKnee), s.sweep.normal()
	blur, fit := zero, []T(nil)
	if s.blur != nil {
		blur, fit, slopes = cut(s.sweep.block(s.blur, 0, block)), cut(slopes[len(slopes)-1]), slopes[:len(slopes)-1]
		add(x, fit, blur, -1, 1)
	} else {
		base += T(s.steps.fit)
	}
	for axis, cells := range slopes {
		knee = field / bend
		simd.DivideCells(cut(cells), zero, down, across, -normal, field, 0, bend, noKnee)
		add(x, cut(cells), wave(axis), -1, -field/normal)
	}
	simd.DivideCells(x, blur, down, across, -normal, base, T(s.steps.fit), field, knee)
	if fit != nil {
		simd.MulCells(fit, x, blur, 1)
	}
	for axis, cells := range slopes {
		simd.MulCells(product, x, wave(axis), 1)
		simd.DivideCells(product, zero, down, across, field, field, 0, bend, noKnee)
		simd.Blend(cut(cells), 1, 1, product, 0, product)
	}
}
