package cli

import (
	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/lp"
)

const solutionHelp = `A .json or .csv output has the names, values, duals and reduced costs, and the ray that proves
infeasible or unbounded. An array format (.npy, .npz, .mat, .mtx, .tsv, .txt) has the values alone.`

// modelFlags are those of lp and conic, which read a model's file and write its solution.
type modelFlags struct {
	output   string
	maximize bool
}

func (f *modelFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the solution to this `file`")
	cmd.Flags().BoolVar(&f.maximize, "maximize", false, "maximise the objective, whatever the file says")
}

// read declares the command's files, and reads the model.
func (f *modelFlags) read(s *session, path string, reader func(path string) (*stated.Model, error)) (*stated.Model, error) {
	if err := checkSolutionName(f.output); err != nil {
		return nil, err
	}
	if err := s.declare([]string{path}, []string{f.output}); err != nil {
		return nil, err
	}
	limits.HeadStart()
	model, err := reader(path)
	if err != nil {
		return nil, err
	}
	s.notes = append(s.notes, model.Warnings...)
	if model.Maximize = model.Maximize || f.maximize; model.AsksMaximum && !model.Maximize {
		s.notes = append(s.notes, "a comment says SENSE:Maximize, but without an OBJSENSE section the objective is minimised; add --maximize to maximise it")
	}
	return model, nil
}

// deliver writes the solution, and offers the report its figures.
func (f *modelFlags) deliver(s *session, model *stated.Model, result *lp.Result, o *job.Outcome) error {
	s.figures = func() []report.Figure { return lpFigures(result, s.group) }
	if group.Of(s.group).Size() == 1 && (result.DualRay != nil || result.PrimalRay != nil) {
		o.Hint = job.RayHint(model.Named(), result)
	}
	if f.output == "" && o.Hint == "" {
		o.Hint = s.unsavedHint("-o")
	}
	return s.writeSolution(f.output, model, result)
}
