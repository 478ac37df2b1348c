package composite

import (
	"slices"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general"
	"github.com/spida-solver/spida/internal/general/refit"
)

// The refitted kernel gets trialSteps before the barrier takes over, and rescueSteps after that has given up.
const trialSteps, rescueSteps = 400, 10_000

// stages returns the factored methods in their order. The barrier takes 10 to 30 steps whatever the
// conditioning, so it comes first, unless the kernel is likely to be much less work. The kernel is
// also the last resort, as it takes any function and needs no interior.
func (s *Solver) stages(warm bool) []general.Stage {
	guess := general.Stage{Steps: refit.MostGuesses, Plan: func(budget general.Budget) general.Factored {
		if !warm || !s.guessable(budget) {
			return nil
		}
		return &s.kernel
	}}
	trial := general.Stage{Steps: trialSteps, Plan: func(budget general.Budget) general.Factored {
		if !favourKernel(s.newton.cones(budget)) || s.kernel.Plan(budget) == nil || !s.kernel.Fits() {
			return nil
		}
		return &s.kernel
	}}
	alone := general.Stage{Last: true, Plan: func(budget general.Budget) general.Factored {
		if s.newton.plan(budget) != nil {
			return nil
		}
		return s.kernel.Plan(budget)
	}}
	return []general.Stage{guess, trial, {Plan: s.newton.plan}, alone, {Plan: s.kernel.Plan, Steps: rescueSteps, Last: true}}
}

// guessable reports whether the kernel can go on from an optimum by guessing the held rows.
func (s *Solver) guessable(budget general.Budget) bool {
	return s.kernel.Plan(budget) != nil && s.kernel.Guesses()
}

// prime readies the kernel for the next solve, at an optimum that the barrier has found.
func (s *Solver) prime(budget general.Budget, tol float64) {
	if s.guessable(budget) {
		s.kernel.Start(*s.last, tol, true)
		s.kernel.Factor()
		s.kernel.Finished(true)
	}
}

// favourKernel reports whether the cones stand for a smooth function or a matrix function, whose
// proximal map is far cheaper than their Newton steps, or whether there is no inequality at all.
func favourKernel(forms []expand.Form) bool {
	if isPlainSemidefinite(forms) {
		return false
	}
	linear := true
	for _, form := range forms {
		for _, piece := range form.Pieces {
			if piece.Kind >= expand.Exponential {
				return true
			}
			for k, lower := range piece.Lower {
				linear = linear && lower == piece.Upper[k]
			}
			linear = linear && piece.Kind != expand.SecondOrder
		}
	}
	return linear
}

// isPlainSemidefinite reports whether there are only semidefinite constraints and a few equations. The
// kernel then has no curvature to fit, and a Newton step costs little more than one of its projections.
func isPlainSemidefinite(forms []expand.Form) bool {
	const equationsPerOrder = 6
	order, equations := 0, 0
	for _, form := range forms {
		own := 0 // A cone's own equations, which make its matrix symmetric, are presolved away.
		for _, piece := range form.Pieces {
			own = max(own, piece.Order)
		}
		for _, piece := range form.Pieces {
			if form.Extra > 0 || piece.Kind != expand.Semidefinite && (piece.Kind != expand.Bounds || !slices.Equal(piece.Lower, piece.Upper)) {
				return false
			}
			if order = max(order, own); own == 0 {
				equations += piece.Len
			}
		}
	}
	return order > 0 && equations <= equationsPerOrder*order
}
