package cli

import (
	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/format/mps"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/lp"
)

func newLP(a *app) *cobra.Command {
	var output string
	cmd := a.command(solving{
		use:   "lp MODEL",
		short: "Solve a linear program from an MPS file",
		long: `Solve the linear program in MODEL, an MPS file: fixed or free, plain, .gz or .bz2.
Integer columns are relaxed. The default tolerance is 1e-6.

A .json or .csv output has the names, values, duals and reduced costs, and the ray that proves
infeasible or unbounded. An array format (.npy, .npz, .mat, .mtx, .tsv, .txt) has the values alone.`,
		example: `  spida lp model.mps.gz -o solution.json
  spida lp model.mps --tol 1e-8 --time-limit 60s -o solution.csv`,
		operands:    []string{"MODEL"},
		methods:     job.LPMethods,
		distributed: true,
		run:         func(s *session, args []string) (*job.Outcome, error) { return runLP(s, args[0], output) },
	})
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the solution to this `file`")
	return cmd
}

func runLP(s *session, path, output string) (*job.Outcome, error) {
	if err := checkSolutionName(output); err != nil {
		return nil, err
	}
	if err := s.declare([]string{path}, []string{output}); err != nil {
		return nil, err
	}
	problem, warnings, err := mps.ReadShare(path, s.group)
	if err != nil {
		return nil, err
	}
	result, o, err := job.LP(s.ctx, problem, s.settings)
	if err != nil {
		return nil, err
	}
	o.Warnings = append(warnings, o.Warnings...)
	s.figures = func() []report.Figure { return lpFigures(result, s.group) }
	if output == "" {
		o.Hint = s.unsavedHint("-o")
	}
	return o, s.writeSolution(output, &problem, result)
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
