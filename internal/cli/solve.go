package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/report"
)

func newSolve(a *app) *cobra.Command {
	var variables, multipliers []string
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
		methods:  job.ProblemFileMethods,
		run: func(s *session, args []string) (*job.Outcome, error) {
			var outputs []arrayOutput
			for k, flag := range slices.Concat(variables, multipliers) {
				outputs = append(outputs, parseArrayOutput(flag, k >= len(variables)))
			}
			return s.solveFile(args[0], outputs)
		},
	})
	cmd.Flags().StringArrayVarP(&variables, "output", "o", nil,
		"write the variables to this `file`, or with NAME=file one of them; an image's extension makes a picture, and .json adds the multipliers")
	cmd.Flags().StringArrayVar(&multipliers, "multipliers", nil, "write the constraints' multipliers to this `file`, or with NAME=file those of one")
	addTableFlags(cmd)
	return cmd
}

func (s *session) solveFile(path string, outputs []arrayOutput) (*job.Outcome, error) {
	limits.HeadStart()
	file, err := problem.Read(path)
	if err != nil {
		return nil, err
	}
	if err := s.declareProblem(file, outputs); err != nil {
		return nil, err
	}
	model, err := expression.Build(file, s.loadDatum)
	if err != nil {
		return nil, err
	}
	for _, o := range outputs {
		if err := o.check(job.VariablesOf(model), job.MultipliersOf(model)); err != nil {
			return nil, err
		}
	}
	solution, err := job.SolveFile(s.ctx, model, s.settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, o := range outputs {
		err = errors.Join(err, o.write(solution))
	}
	s.figures = func() []report.Figure { return variableFigures(solution.Variables) }
	return solution.Outcome, err
}

func (s *session) declareProblem(file *problem.File, outputs []arrayOutput) error {
	inputs, paths := []string{file.Path}, []string{}
	for _, d := range file.Data {
		if d.Source != "" {
			inputs = append(inputs, array.Path(file.Locate(d)))
		}
	}
	for _, o := range outputs {
		paths = append(paths, o.path)
	}
	return s.declare(inputs, paths)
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
	return p.Planes(), nil
}
