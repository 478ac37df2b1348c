package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/simd"
)

// A dual iterate misses the balance Dᵀy + Kᵀu + w = 0 by about the last change of x, and a bound
// pays for that in the first order, while the objective's error is of the second. So the plain gap
// is tens of times the true error. Polishing holds x still and projects the duals in turn on that
// balance, in the metric of the steps, and on their own sets, with Nesterov's momentum on y. The
// iteration then goes on from the polished duals, which costs it nothing.

// polish takes step k, from zero, of a round of count.
func (s *scheme[T]) polish(steps steps, k, count int) {
	s.steps, s.opening, s.momentum = steps, k == 0, T(k)/T(k+3)
	if k == count-1 {
		s.momentum = 0
	}
	if s.model.task == deblurring { // The dual of the box stays as it is.
		s.steps.pixel = 0
	}
	for _, pass := range s.passes.polish {
		pass()
	}
}

func (s *scheme[T]) bindPolish() {
	solve := s.solveChains
	if s.blur != nil {
		solve = func(channel, block int, w *workbench[T]) {
			if s.periodic && s.opening {
				copy(s.block(s.polished, channel, block), s.block(s.residual, channel, block))
			}
			s.solveBlur(s.polished, channel, block, 1, w)
		}
	}
	s.passes.polish = s.passesOf(s.imbalance, solve, s.balanceData, s.balanceField)
}

// imbalance writes row i of Dᵀy + w, and then that of u.
func (s *scheme[T]) imbalance(row []T, i int, _ *workbench[T]) {
	diverge(s.grid, row, s.row(s.y, s.above(i)), s.row(s.y, i))
	for c := 0; c < s.channels && s.w != nil; c++ {
		w := s.line(s.w, i, c)
		simd.Blend(lineOf(s.grid, row, c), 1, 1, w, 0, w)
	}
	if s.blurred != nil {
		copy(row[s.rowLen():], s.row(s.u, i))
	}
}

// balanceData moves the dual of the data along row i of the correction, where there are data.
func (s *scheme[T]) balanceData(row []T, i int) {
	dual, step, first := s.w, s.steps.pixel, 0
	if s.blurred != nil {
		dual, step, first = s.u, s.steps.fit, s.channels
	}
	inf := T(math.Inf(1))
	for c := 0; c < s.channels && !s.periodic; c++ {
		line := s.line(dual, i, c)
		simd.FitAscend(line, line, lineOf(s.grid, row, first+c), s.line(s.data, i, c), 0, 1, T(step), -inf, inf, 1, 0)
	}
}

// balanceField projects row i of y, and extrapolates from its previous projection.
func (s *scheme[T]) balanceField(i int, correction, below []T, _ *workbench[T]) {
	y, previous := s.row(s.y, i), s.row(s.previous, i)
	ascend(s.grid, y, y, correction, below, T(s.steps.field), 1)
	simd.Extrapolate(y, previous, s.momentum)
}
