package job

import (
	"context"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/conic"
)

// Conic solves a quadratic or cone program. Its facts are those of LP, and the number of cones.
func Conic(ctx context.Context, problem conic.Problem, settings spida.Settings) (*conic.Result, *Outcome, error) {
	result, err := conic.Solve(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	return result, conicOutcome(problem, result), nil
}

// ConicAgain is Conic with a solver that may hold a problem of the same pattern, whose analysis is then kept.
func ConicAgain(ctx context.Context, solver *conic.Solver, problem conic.Problem, settings spida.Settings) (*conic.Result, *Outcome, error) {
	started := time.Now()
	if err := solver.Update(problem); err != nil {
		return nil, nil, err
	}
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(1, settings.TimeLimit-time.Since(started))
	}
	result, err := solver.Solve(ctx, settings)
	if err != nil {
		return nil, nil, err
	}
	result.Elapsed = time.Since(started)
	return result, conicOutcome(problem, result), nil
}

func conicOutcome(problem conic.Problem, result *conic.Result) *Outcome {
	return &Outcome{Summary: result.Summary, Facts: []Fact{
		{"max_violation", result.MaxViolation}, {"rows", len(result.Y) + len(result.Z)}, {"columns", len(result.X)},
		{"nonzeros", len(problem.A.Values) + len(problem.G.Values)}, {"cones", len(problem.Cones)}, {"method", "barrier"},
	}}
}
