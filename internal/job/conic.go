package job

import (
	"context"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/conic"
)

// Conic solves a quadratic or cone program. Its facts are those of LP, and the number of cones.
func Conic(ctx context.Context, problem conic.Problem, settings spida.Settings) (*conic.Result, *Outcome, error) {
	result, err := conic.Solve(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	return result, &Outcome{Summary: result.Summary, Facts: []Fact{
		{"max_violation", result.MaxViolation}, {"rows", len(result.Y) + len(result.Z)}, {"columns", len(result.X)},
		{"nonzeros", len(problem.A.Values) + len(problem.G.Values)}, {"cones", len(problem.Cones)}, {"method", "barrier"},
	}}, nil
}
