package job

import (
	"context"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/lp"
)

// LPMethods are those of lp, besides the default.
var LPMethods = []spida.Method{lp.MatrixFree, lp.Balanced}

// LP solves a linear program, given this rank's columns.
func LP(ctx context.Context, problem lp.Problem, settings spida.Settings) (*lp.Result, *Outcome, error) {
	result, err := lp.Solve(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	return result, &Outcome{Summary: result.Summary, Facts: []Fact{
		{"max_violation", result.MaxViolation}, {"rows", problem.A.Rows}, {"columns", total(settings.Group, problem.A.Cols)},
		{"nonzeros", total(settings.Group, len(problem.A.Values))}, {"method", result.Method},
	}}, nil
}

// RayHint names the rows in the result's dual ray, or else the columns in its primal ray.
func RayHint(problem *lp.Problem, result *lp.Result) string {
	text, ray, names := "these rows cannot all hold within the columns' bounds: ", result.DualRay, problem.RowNames
	if ray == nil {
		text, ray, names = endlessAlong, result.PrimalRay, problem.ColumnNames
	}
	var involved []string
	for k, name := range names {
		if ray[k] != 0 {
			involved = append(involved, name)
		}
	}
	if len(involved) == 0 {
		return ""
	}
	return text + listed(involved, ", ")
}
