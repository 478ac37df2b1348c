package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/program"
	"github.com/spida-solver/spida/internal/report"
)

func newSolve(a *app) *cobra.Command {
	var outputs []string
	cmd := a.command(solving{
		use:   "solve PROBLEM.yaml",
		short: "Solve a problem of your own, stated in a short YAML file",
		long: `Minimise a sum of convex terms under constraints. A problem file looks like this:

  version: 1
  data: {A: A.csv, b: b.csv, lambda: 0.1}
  variables: {x: columns(A)}
  minimize: 0.5 * sum_squares(A @ x - b) + lambda * l1(x)
  subject_to:
    - x >= 0

Data files are found beside it. docs/problem-files.md lists all functions and operators.`,
		example: `  spida solve examples/nnls/problem.yaml -o x.csv
  spida solve examples/svm/problem.yaml -o w=weights.npy -o c=offset.npy`,
		operands: []string{"PROBLEM.yaml"},
		methods:  []spida.Method{spida.SPIDA, spida.PDHG, spida.GRPDA, spida.AHPD, spida.BALM},
		run:      func(s *session, args []string) (*job.Outcome, error) { return s.solveFile(args[0], outputs) },
	})
	cmd.Flags().StringArrayVarP(&outputs, "output", "o", nil,
		"write the variables to this `file`, or with NAME=file one of them; an image's extension makes a picture")
	addTableFlags(cmd)
	return cmd
}

func (s *session) solveFile(path string, outputFlags []string) (*job.Outcome, error) {
	file, err := problem.Read(path)
	if err != nil {
		return nil, err
	}
	outputs, err := s.declareProblem(file, outputFlags)
	if err != nil {
		return nil, err
	}
	model, err := expression.Build(file, s.loadDatum)
	if err != nil {
		return nil, err
	}
	for _, o := range outputs {
		if err := o.check(model); err != nil {
			return nil, err
		}
	}
	result, err := program.Solve(s.ctx, model, s.settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, o := range outputs {
		if err := o.write(model, result); err != nil {
			return nil, err
		}
	}
	s.figures = func() []report.Figure { return variableFigures(model, result) }
	o := &job.Outcome{Summary: result.Summary, Hint: unsolvedHint(result)}
	o.Add("violation", result.Violation)
	return o, nil
}

func (s *session) declareProblem(file *problem.File, outputFlags []string) (outputs []variableOutput, err error) {
	inputs, paths := []string{file.Path}, []string{}
	for _, d := range file.Data {
		if d.Source != "" {
			inputs = append(inputs, array.Path(file.Locate(d)))
		}
	}
	for _, flag := range outputFlags {
		o, err := parseVariableOutput(flag, file)
		if err != nil {
			return nil, err
		}
		outputs, paths = append(outputs, o), append(paths, o.path)
	}
	return outputs, s.declare(inputs, paths)
}

// loadDatum reads an array, or an image as planes of numbers from 0 to 1.
func (s *session) loadDatum(path string, isVector bool) (*array.Array, error) {
	switch {
	case isVector:
		return s.readVector(path)
	case !picture.IsFormat(path):
		return s.readArray(path, array.Options{AllowInfinite: true})
	}
	p, err := picture.Read(path)
	if err != nil {
		return nil, err
	}
	for _, note := range p.Notes {
		s.notes = append(s.notes, path+": "+note)
	}
	if p.Channels == 1 {
		return &array.Array{Shape: []int{p.Rows, p.Cols}, Data: p.Pixels}, nil
	}
	return &array.Array{Shape: []int{p.Channels, p.Rows, p.Cols}, Data: p.Pixels}, nil
}

// stuck is a relative residual that shows no convergence at all.
const stuck = 0.1

func unsolvedHint(r *program.Result) string {
	switch {
	case r.Status != spida.IterationLimit && r.Status != spida.Diverged:
		return ""
	case r.Violation > 0 && r.PrimalResidual > r.Tol:
		return fmt.Sprintf("the constraint on line %d is still off by %.3g; if more iterations do not help, the constraints may contradict each other", r.ViolatedLine, r.Violation)
	case r.Status == spida.Diverged || r.DualResidual > stuck:
		return "if more iterations do not help, the objective may have no lower bound"
	}
	return ""
}
