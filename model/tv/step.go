package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// step takes one relaxed SPIDA step in three passes over memory: the trial duals and the force
// that they put on x, the solve, and the second dual step from x⁺.
func (s *scheme[T]) step(steps steps) {
	s.steps = steps
	for _, pass := range s.passes.step {
		pass()
	}
}

func (s *scheme[T]) bindStep() {
	s.passes.step = s.passesOf(parts[T]{
		force: s.trialForce,
		fit:   func(line []T, i, channel int) { s.fitStep(line, s.line(s.blurred, i, channel), i, channel, 0, 1) },
		solveBlur: func(channel, block int, w *workbench[T]) {
			s.solveBlur(s.residual, channel, block, T(s.steps.relax), w)
		},
		move: s.advance,
		moveField: func(i int, x, below []T) {
			y := s.row(s.y, i)
			ascend(s.grid, y, y, x, below, T(s.steps.field), T(s.steps.relax))
		},
		moveFit: func(line []T, i, channel int) {
			relax := T(s.steps.relax)
			simd.Advance(line, s.line(s.blurred, i, channel), relax)
			s.fitStep(s.line(s.u, i, channel), line, i, channel, 1-relax, relax)
		},
	})
}

// trialForce writes row i of Dᵀỹ + w̃, plus the gradient of denoising's data term.
func (s *scheme[T]) trialForce(row []T, i int, w *workbench[T]) {
	trial := func(dst []T, i int) {
		ascend(s.grid, dst, s.row(s.y, i), s.row(s.x, i), s.row(s.x, s.below(i)), T(s.steps.field), 1)
	}
	above, here := w.fields[(i+1)%2], w.fields[i%2]
	if s.opensBand(i) {
		trial(above, s.above(i))
	}
	trial(here, i)
	diverge(s.grid, row, above, here)
	for c := range s.channels {
		force, x := lineOf(s.grid, row, c), s.line(s.x, i, c)
		if s.model.task == denoising {
			simd.Blend(force, 1, s.weight(), x, -s.weight(), s.line(s.data, i, c))
		}
		if s.w != nil {
			s.pixelStep(force, x, i, c, 1, 1)
		}
	}
}

// advance turns row i of the change of x into x⁺, and relaxes x and w.
func (s *scheme[T]) advance(row []T, i int) {
	relax := T(s.steps.relax)
	for c := range s.channels {
		next := row[c*s.stride:][:s.cols+1]
		simd.Advance(next, s.row(s.x, i)[c*s.stride:], relax)
		if s.w != nil {
			s.pixelStep(s.line(s.w, i, c), next, i, c, 1-relax, relax)
		}
	}
}

// pixelStep sets dst to keep·dst + take·(the dual step from w along x), on one line.
func (s *scheme[T]) pixelStep(dst, x []T, i, channel int, keep, take T) {
	w, step, lo, hi := s.line(s.w, i, channel), T(s.steps.pixel), T(s.box[channel].lo), T(s.box[channel].hi)
	if s.model.task == inpainting {
		simd.FitAscend(dst, w, x, s.line(s.data, i, channel), keep, take, step, lo, hi, s.weight()/(s.weight()+step), 1)
	} else {
		simd.BoxAscend(dst, w, x, keep, take, step, lo, hi)
	}
}

// fitStep sets dst to keep·dst + take·(the dual step from u along the blurred scene), on one line.
func (s *scheme[T]) fitStep(dst, blurred []T, i, channel int, keep, take T) {
	step, inf := T(s.steps.fit), T(math.Inf(1))
	simd.FitAscend(dst, s.line(s.u, i, channel), blurred, s.line(s.data, i, channel), keep, take, step, -inf, inf, s.weight()/(s.weight()+step), 1)
}

// solveBlur divides one block of the force by the kernel. With a periodic boundary the force of
// the data comes from residual, which is moved on by relax times the step.
func (s *scheme[T]) solveBlur(residual []T, channel, block int, relax T, w *workbench[T]) {
	force, blur, columns := s.block(s.spectra, channel, block), s.block(s.blur, 0, block), w.lanes[0]
	fit, field := T(s.steps.fit), T(s.steps.field)
	for l := range columns {
		columns[l] = field*s.across[block*len(columns)+l] + T(s.steps.pixel)
	}
	s.plan.ForwardBlock(force, w.Scratch)
	if s.periodic {
		simd.SolveBlur(force, s.block(residual, channel, block), blur, s.down, columns, fit, field, s.normal(), 1, relax*fit)
	} else {
		u := s.block(s.fitSpectra, channel, block)
		s.plan.ForwardBlock(u, w.Scratch)
		simd.SolveBlur(force, u, blur, s.down, columns, fit, field, s.normal(), 0, s.normal())
		s.plan.InverseBlock(u, w.Scratch)
	}
	s.plan.InverseBlock(force, w.Scratch)
}

// solveChains does the same without a blur. The columns then need no transform: each frequency has
// the tridiagonal system s₁DᵀD + d·I. Its pivots tend to s₁/r, where s₁(1 − r)² = d·r. Taking that
// for all but the last adds a little to the first entry of the kernel, and needs no table.
func (s *scheme[T]) solveChains(channel, block int, w *workbench[T]) {
	ratio, gain, last := w.lanes[0], w.lanes[1], w.lanes[2]
	field, normal := s.steps.field, -1/float64(s.fftCols)
	for l := range ratio {
		d := field*float64(s.across[block*len(ratio)+l]) + s.steps.pixel + s.steps.fit
		pivot := (d + math.Sqrt(d*(d+4*field))) / 2 // the last one; the others are s₁ more
		ratio[l], gain[l] = T(field/(field+pivot)), T(normal/(field+pivot))
		if s.rows == 1 {
			pivot = d
		}
		last[l] = T(normal / pivot)
	}
	simd.SolveChains(s.block(s.spectra, channel, block), ratio, gain, last)
}
