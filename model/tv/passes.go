package tv

import "github.com/spida-solver/spida/internal/machine/simd"

// parts are what a SPIDA step and a polishing step do differently, in the order of their calls.
type parts[T simd.Float] struct {
	force     func(row []T, i int, w *workbench[T])     // writes a row of the force on x
	fit       func(line []T, i, channel int)            // with a margin, writes a line of u
	solveBlur func(channel, block int, w *workbench[T]) // solves for the change of x, if there is a blur
	move      func(row []T, i int)                      // gets a row of that change, and may alter it
	moveField func(i int, row, below []T)               // gets two rows as move has left them
	moveFit   func(line []T, i, channel int)            // with a margin, gets a line of the change's blur
}

// passesOf joins the parts of a step. u goes one channel at a time, to keep its bands in the cache.
func (s *scheme[T]) passesOf(p parts[T]) []func() {
	solve := p.solveBlur
	if s.blur == nil {
		solve = s.solveChains
	}
	there, back := []func(){s.analysis(s.spectra, p.force)}, s.moves(p)
	for c := range len(s.fitSpectra) / s.plan.SpectrumLen() {
		spectrum := s.fitSpectra[c*s.plan.SpectrumLen():][:s.plan.SpectrumLen()]
		there = append(there, s.analysis(spectrum, func(row []T, i int, _ *workbench[T]) { p.fit(row[:s.cols], i, c) }))
		back = append(back, s.synthesis(spectrum, func(row []T, i int, _ *workbench[T]) { p.moveFit(row[:s.cols], i, c) }))
	}
	return append(append(there, s.eachBlock(solve)), back...)
}

// moves returns the passes that move x and y. The last row of a band needs the first of the next,
// which another thread may make, so both are set aside for a second pass.
func (s *scheme[T]) moves(p parts[T]) []func() {
	height := s.plan.BandRows()
	seam := func(i, side int) []T { return s.seams[(i/height*2+side)*s.rowLen():][:s.rowLen()] }
	move := func(row []T, i int, w *workbench[T]) {
		setGhosts(s.grid, row)
		p.move(row, i)
		if s.opensBand(i) {
			copy(seam(i, 0), row)
		} else {
			p.moveField(i-1, s.bandRow(w, i-1, s.channels), row)
		}
		if s.opensBand(i+1) || i+1 == s.rows {
			copy(seam(i, 1), row)
		}
	}
	stitch := func(band int, _ *workbench[T]) {
		_, end := s.span(band)
		i := end - 1
		below := seam(i, 1)
		if s.below(i) != i {
			below = seam(s.below(i), 0)
		}
		p.moveField(i, seam(i, 1), below)
	}
	return []func(){s.synthesis(s.spectra, move), s.loop((s.rows+height-1)/height, stitch)}
}
