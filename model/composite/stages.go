package composite

import (
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general"
)

// The refitted kernel gets this many steps before the barrier takes over: from a cold start, and from the last optimum.
const coldTrial, warmTrial = 400, 40

// stages returns the factored methods in their order. The barrier takes 10 to 30 steps whatever the
// conditioning, so it comes first, unless the kernel is likely to be much less work. The kernel is
// also the last resort, as it takes any function and needs no interior.
func (s *Solver) stages(warm bool) []general.Stage {
	trial := general.Stage{Steps: coldTrial, Plan: func(budget general.Budget) general.Factored {
		if !warm && !favourKernel(s.newton.cones(budget)) || s.kernel.Plan(budget) == nil || !warm && !s.kernel.Fits() {
			return nil
		}
		return &s.kernel
	}}
	if warm {
		trial.Steps = warmTrial
	}
	return []general.Stage{trial, {Plan: s.newton.plan}, {Plan: s.kernel.Plan}}
}

// favourKernel reports whether the cones stand for a smooth function or a matrix function, whose
// proximal map is far cheaper than their Newton steps, or whether there is no inequality at all.
func favourKernel(forms []expand.Form) bool {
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
