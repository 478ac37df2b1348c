package job

import (
	"context"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/model/composite"
)

// A conflict is narrowed if it has at most mostTried constraints, and its solve took at most conflictSteps
// on mostUnknowns. Each further solve gets as many steps.
const mostTried, conflictSteps, mostUnknowns = 20, 500, 50_000

// conflict narrows the proof in an Infeasible result, whose ray may draw on constraints that it has no
// need of. It leaves out each constraint in turn, for good if the rest are still proved infeasible, and
// returns the places of those that stay. This is Chinneck's deletion filter.
func conflict(ctx context.Context, problem composite.Problem, infeasible *composite.Result) (constraints []int) {
	for k, ray := range infeasible.DualRay {
		if vector.AbsMax(ray) > 0 {
			constraints = append(constraints, k)
		}
	}
	unknowns := 0
	for _, v := range problem.Variables {
		unknowns += v.Len
	}
	if len(constraints) > mostTried || infeasible.Iterations > conflictSteps || unknowns > mostUnknowns {
		return constraints
	}
	all := problem.Constraints
	for _, tried := range slices.Clone(constraints) {
		rest := slices.DeleteFunc(slices.Clone(constraints), func(k int) bool { return k == tried })
		problem.Constraints = nil
		for _, k := range rest {
			problem.Constraints = append(problem.Constraints, all[k])
		}
		if r, err := composite.Solve(ctx, problem, spida.Settings{MaxIter: conflictSteps}); err == nil && r.Status == spida.Infeasible {
			constraints = rest
		}
	}
	return constraints
}
