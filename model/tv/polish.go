package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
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
	s.passes.polish = s.passesOf(parts[T]{
		force: s.imbalance,
		fit:   func(line []T, i, channel int) { copy(line, s.line(s.u, i, channel)) },
		solveBlur: func(channel, block int, w *workbench[T]) {
			if s.periodic && s.opening {
				copy(s.block(s.polished, channel, block), s.block(s.residual, channel, block))
			}
			s.solveBlur(s.polished, channel, block, 1, w)
		},
		move: func(row []T, i int) {
			for c := 0; c < s.channels && s.model.task == inpainting; c++ {
				s.balanceData(s.w, lineOf(s.grid, row, c), i, c, s.steps.pixel)
			}
		},
		moveField: func(i int, correction, below []T) {
			y := s.row(s.y, i)
			ascend(s.grid, y, y, correction, below, T(s.steps.field), 1)
			simd.Extrapolate(y, s.row(s.previous, i), s.momentum)
		},
		moveFit: func(line []T, i, channel int) { s.balanceData(s.u, line, i, channel, s.steps.fit) },
	})
}

// imbalance writes row i of Dᵀy + w.
func (s *scheme[T]) imbalance(row []T, i int, _ *workbench[T]) {
	diverge(s.grid, row, s.row(s.y, s.above(i)), s.row(s.y, i))
	for c := 0; c < s.channels && s.w != nil; c++ {
		w := s.line(s.w, i, c)
		simd.Blend(lineOf(s.grid, row, c), 1, 1, w, 0, w)
	}
}

// balanceData moves one line of the data's dual along a correction, and leaves zero where there are no data.
func (s *scheme[T]) balanceData(dual, correction []T, i, channel int, step float64) {
	line, inf := s.line(dual, i, channel), T(math.Inf(1))
	simd.FitAscend(line, line, correction, s.line(s.data, i, channel), 0, 1, T(step), -inf, inf, 1, 0)
}
