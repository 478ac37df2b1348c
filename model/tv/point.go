package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// The scheme as the certifier sees it: a point in the user's units.

// candidate returns row i of the x that is measured and kept. That of inpainting has taken the
// proximal step of the data term, without which a large λ would magnify its small misfits.
func (s *scheme[T]) candidate(buffer []T, i int) []T {
	if s.model.task != inpainting || s.steps.pixel == 0 {
		return s.row(s.x, i)
	}
	step, inf := T(s.steps.pixel), T(math.Inf(1))
	for c := range s.channels { // By Moreau's identity, the proximal point is x + (w − w̃)/s₂.
		z, x, w := lineOf(s.grid, buffer, c), s.line(s.x, i, c), s.line(s.w, i, c)
		copy(z, w)
		simd.FitAscend(z, w, x, s.line(s.data, i, c), 1/step, -1/step, step, -inf, inf, s.weight()/(s.weight()+step), 1)
		simd.Blend(z, 1, 1, x, 0, x)
	}
	return buffer
}

// toUser writes a line of x in the user's units.
func (s *scheme[T]) toUser(dst []float64, row []T, channel int) {
	m := s.model
	widen(dst, lineOf(s.grid, row, channel), m.ranges[channel].centre(), m.scale, m.limits[channel])
}

func (s *scheme[T]) primalRow(dst []float64, i int) {
	w := s.borrow()
	defer s.benches.Put(w)
	row := s.candidate(w.rows[0], i)
	for c := range s.channels {
		s.toUser(lineOf(s.grid, dst, c), row, c)
	}
}

func (s *scheme[T]) fieldRow(dst []float64, i int) { widen(dst, s.row(s.y, i), 0, 1, unbounded) }

func (s *scheme[T]) fitRow(dst []float64, i int) { widen(dst, s.row(s.u, i), 0, 1, unbounded) }

// prepare makes u, which with a periodic boundary is held as spectra.
func (s *scheme[T]) prepare(polished bool) {
	if !s.periodic {
		return
	}
	source := s.residual
	if polished {
		source = s.polished
	}
	s.eachBlock(func(channel, block int, w *workbench[T]) {
		cells := s.block(s.spectra, channel, block)
		copy(cells, s.block(source, channel, block))
		s.plan.InverseBlock(cells, w.Scratch)
	})()
	s.synthesis(s.spectra, s.storeNormalised(s.u))()
}

func (s *scheme[T]) objective() float64 { return s.certifier.objective(s) }

func (s *scheme[T]) bound() float64 { return s.certifier.bound(s) }

func (s *scheme[T]) keep() {
	s.eachRow(func(i int, w *workbench[T]) { copy(s.row(s.kept, i), s.candidate(w.rows[0], i)) })
}

// scene returns the kept x.
func (s *scheme[T]) scene() Image {
	scene := newImage(s.rows, s.cols, s.channels)
	s.eachRow(func(i int, _ *workbench[T]) {
		for c := range s.channels {
			s.toUser(scene.row(c, i), s.row(s.kept, i), c)
		}
	})
	return scene
}
