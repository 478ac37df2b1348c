package tv

import "github.com/spida-solver/spida/internal/machine/simd"

// step takes one relaxed step.
func (s *general[T]) step(steps steps) {
	s.steps, s.polishing = steps, false
	for _, pass := range s.passes {
		pass()
	}
}

// polish takes step k of a round of count. It is a step in which x stays as it is, and the duals move
// along the change that x would have made, and then on to their own sets. See [scheme.polish].
func (s *general[T]) polish(steps steps, k, count int) {
	s.steps, s.polishing, s.momentum = steps, true, T(k)/T(k+3)
	if k == count-1 {
		s.momentum = 0
	}
	for _, pass := range s.passes {
		pass()
	}
}

func (s *general[T]) bind() {
	s.passes = []func(){s.analysis(s.spectra, s.force)}
	solve := s.sweep.loop(s.sweep.plan.Blocks()*s.channels, func(item int, w *workbench[T]) { s.solve(item%s.channels, item/s.channels, w) })
	if s.blur == nil {
		s.passes = append(s.passes, solve)
	} else {
		fit := func(dst []T, row int, _ *workbench[T]) { copy(dst, s.row(s.u, row, s.channels)) }
		s.passes = append(s.passes, s.analysis(s.fitSpectra, fit), solve, s.synthesis(s.fitSpectra, s.moveFit))
	}
	s.passes = append(s.passes, s.synthesis(s.spectra, s.move), s.rowPass(s.moveField))
}

// force writes a row of what the duals but u, and a misfit on the primal side, put on the unknowns.
func (s *general[T]) force(dst []T, row int, _ *workbench[T]) {
	y := [3][]T{s.row(s.y, row, s.lines*s.axes)}
	for axis := alongRows; axis < s.axes; axis++ {
		y[axis] = s.row(s.y, s.sites[row].previous[axis], s.lines*s.axes)
	}
	for line := range s.lines {
		force := s.line(dst, line)
		s.diverge(force, y, line)
		if line >= s.channels {
			first := s.line(y[alongCols], line-s.channels)
			simd.Blend(force, 1, -1, first, 0, first)
			continue
		}
		if s.w != nil {
			dual := s.pixels(s.w, row, line)
			simd.Blend(force, 1, 1, dual, 0, dual)
		}
		switch weight := T(s.misfit.weight); {
		case !s.model.fitsExactly():
		case s.polishing: // The misfit takes up any force.
			clear(force)
		default:
			simd.Blend(force, 1, weight, s.line(s.x, row*s.lines+line), -weight, s.pixels(s.data, row, line))
		}
	}
}

// advance moves x by the relaxed change, and writes x + 2·change, which the duals step along.
func (s *general[T]) advance(ahead, x, change []T) {
	simd.Blend(ahead, 0, 1, x, 2, change)
	simd.Blend(x, 1, T(s.steps.relax), change, 0, change)
}

// move gets a row of the change of the unknowns, and moves them and w.
func (s *general[T]) move(change []T, row int, _ *workbench[T]) {
	ahead, relax, step := s.row(s.ahead, row, s.lines), T(s.steps.relax), T(s.steps.pixel)
	if s.polishing {
		copy(ahead, change)
	}
	for line := 0; line < s.lines && !s.polishing; line++ {
		s.advance(s.line(ahead, line), s.line(s.x, row*s.lines+line), s.line(change, line))
	}
	for c := 0; c < s.channels && s.w != nil; c++ {
		dual, x, b := s.pixels(s.w, row, c), s.line(ahead, c), s.pixels(s.data, row, c)
		switch fits := s.model.fitsPixels(); {
		case fits && s.polishing:
			s.balance(dual, x, b, step)
		case fits:
			dualStep(s.misfit, dual, dual, x, b, 1-relax, relax, step, s.box[c])
		case s.polishing:
			simd.KeepSignAscend(dual, x, step)
		default:
			simd.BoxAscend(dual, dual, x, 1-relax, relax, step, T(s.box[c].lo), T(s.box[c].hi))
		}
	}
}

// moveFit gets a row of the blur of that change, and moves the blurred scene and u.
func (s *general[T]) moveFit(change []T, row int, w *workbench[T]) {
	ahead, relax, step := s.line(s.room(w, 0), 0), T(s.steps.relax), T(s.steps.fit)
	for c := range s.channels {
		dual, b := s.pixels(s.u, row, c), s.pixels(s.data, row, c)
		if s.polishing {
			s.balance(dual, s.line(change, c), b, step)
			continue
		}
		s.advance(ahead, s.pixels(s.blurred, row, c), s.line(change, c))
		dualStep(s.misfit, dual, dual, ahead, b, 1-relax, relax, step, unbounded)
	}
}

// balance moves a line of the misfit's dual along a correction, within its domain.
func (s *general[T]) balance(dual, correction, b []T, step T) {
	domain := s.misfit.domain()
	simd.ClipAscend(dual, dual, correction, b, 0, 1, step, T(unbounded.lo), T(unbounded.hi), T(domain.lo), T(domain.hi), 0)
}

// moveField takes the dual step of a row of y.
func (s *general[T]) moveField(row int, w *workbench[T]) {
	y, x, relax := s.row(s.y, row, s.lines*s.axes), s.around(s.ahead, row), T(s.steps.relax)
	if s.polishing {
		relax = 1
	}
	for _, g := range s.groups {
		step := T(s.steps.field)
		if g.bends {
			step = T(s.steps.bend)
		}
		parts, factors := s.climb(w, g, y, x, step, step)
		simd.Shortenings(factors, T(g.radius))
		for d := g.first; d < g.end; d++ {
			simd.BlendProduct(s.line(y, d), s.line(parts, d), factors, 1-relax, relax)
		}
	}
	if s.polishing {
		simd.Extrapolate(y, s.row(s.previous, row, s.lines*s.axes), s.momentum)
	}
}
