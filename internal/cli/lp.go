package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/modelfile"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/lp"
)

func newLP(a *app) *cobra.Command {
	var flags modelFlags
	cmd := a.command(solving{
		use:   "lp MODEL",
		short: "Solve a linear program from an MPS or LP file",
		long: `Solve the linear program in MODEL, an MPS file (fixed or free) or one in CPLEX's LP format, plain or
compressed. Integer columns are relaxed. The default tolerance is 1e-6.

` + solutionHelp,
		example: `  spida lp model.mps.gz -o solution.json
  spida lp model.lp --tol 1e-8 --time-limit 60s -o solution.csv`,
		operands:    []string{"MODEL"},
		methods:     job.LPMethods,
		distributed: true,
		run:         func(s *session, args []string) (*job.Outcome, error) { return runLP(s, args[0], &flags) },
	})
	flags.add(cmd)
	return cmd
}

func runLP(s *session, path string, flags *modelFlags) (*job.Outcome, error) {
	model, err := flags.read(s, path, func(path string) (*stated.Model, error) { return modelfile.ReadLinear(path, s.group) })
	if errors.Is(err, stated.ErrNotLinear) {
		err = fmt.Errorf("%w here, so use: spida conic %s", err, path)
	}
	if err != nil {
		return nil, err
	}
	result, o, err := job.LP(s.ctx, model.Linear(), s.settings)
	if err != nil {
		return nil, err
	}
	model.AddOffset(result.Activity)
	return o, flags.deliver(s, model, result, o)
}

func lpFigures(r *lp.Result, g spida.Group) []report.Figure {
	columns := "each column"
	if group.Of(g).Size() > 1 {
		columns += " of the first rank"
	}
	switch {
	case r.DualRay != nil:
		return []report.Figure{report.Stem("The weight of each row in the proof that they conflict", r.DualRay)}
	case r.PrimalRay != nil:
		return []report.Figure{report.Stem("The move of "+columns+" along which the objective improves without end", r.PrimalRay)}
	}
	return []report.Figure{report.Stem("The value of "+columns, r.X), report.Stem("The dual of each row", r.Y)}
}
