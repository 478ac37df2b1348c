package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/modelfile"
	"github.com/spida-solver/spida/internal/job"
)

func newConic(a *app) *cobra.Command {
	var flags modelFlags
	cmd := a.command(solving{
		use:   "conic MODEL",
		short: "Solve a quadratic, cone or semidefinite program from a QPS, LP, CBF or SDPA file",
		long: `Solve the convex program in MODEL: QPS or MPS, CPLEX's LP format, CBF or sparse SDPA, plain or
compressed. It may have a quadratic objective, convex quadratic rows, and second-order, exponential,
power and semidefinite cones. Integer columns are relaxed. The default tolerance is 1e-6.

` + solutionHelp,
		example: `  spida qp portfolio.qps -o solution.json
  spida conic model.cbf.gz --tol 1e-8 -o solution.csv
  spida conic theta1.dat-s --report run.html`,
		operands: []string{"MODEL"},
		run:      func(s *session, args []string) (*job.Outcome, error) { return runConic(s, args[0], &flags) },
	})
	cmd.Aliases = []string{"qp"}
	flags.add(cmd)
	return cmd
}

func runConic(s *session, path string, flags *modelFlags) (*job.Outcome, error) {
	model, err := flags.read(s, path, modelfile.Read)
	if err != nil {
		return nil, err
	}
	translation, err := model.Conic()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.notes = append(s.notes, translation.Warnings...)
	result, o, err := job.Conic(s.ctx, translation.Problem, s.settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// The counts are of the file, without what its translation adds.
	o.Set("rows", model.A.Rows)
	o.Set("columns", model.A.Cols)
	o.Set("nonzeros", len(model.A.Values))
	o.Set("cones", len(model.Cones)+len(model.QuadraticRows))
	return o, flags.deliver(s, model, translation.Result(result), o)
}
