package cli

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/l1"
)

// A recovery is what the commands bp and lasso share.
type recovery struct {
	solve   func(context.Context, l1.Problem, spida.Settings) (*l1.Result, error)
	problem l1.Problem
	output  string
}

func (r *recovery) command(a *app, spec solving) *cobra.Command {
	spec.long += `

A and b may be real or complex, in any array format. A sparse A stays sparse. A LIBSVM file holds
both, so it needs no b. The default tolerance is 1e-8.`
	spec.operands, spec.optional = []string{"A", "b"}, 1
	spec.methods = []spida.Method{l1.SPIDAI, l1.SPIDAII, spida.PDHG, spida.GRPDA, spida.BALM, spida.AHPD}
	spec.fixedSteps, spec.distributed, spec.run = true, true, r.run
	cmd := a.command(spec)
	cmd.Flags().StringVarP(&r.output, "output", "o", "", "write x to this `file`: .npy, .csv, .mat or .mtx")
	addTableFlags(cmd)
	return cmd
}

func (r *recovery) run(s *session, args []string) (*job.Outcome, error) {
	if given := s.settings; given.Method == "" && (given.Steps != spida.Steps{} || given.Stop != spida.StopOnCertificate) {
		return nil, usagef("--gamma, --mu and --stop need a --method, such as %s", l1.SPIDAI)
	}
	if err := s.declareArrays(args, []string{r.output}); err != nil {
		return nil, err
	}
	a, b, err := readSystem(s, args)
	if err != nil {
		return nil, err
	}
	r.problem.A, r.problem.B = operatorOf(a), b.Data
	result, err := r.solve(s.ctx, r.problem, s.settings)
	if err != nil {
		return nil, err
	}
	x := &array.Array{
		Shape: []int{a.Shape[1]}, Data: result.X, Complex: a.Complex, RowNames: a.ColumnNames,
		Split: array.ByRows, Offset: a.Offset, WholeShape: []int{a.WholeShape[1]},
	}
	if err := s.writeArray(r.output, "x", x); err != nil {
		return nil, err
	}
	return r.outcome(s, result, x), nil
}

// readSystem reads this rank's columns of A, and all of b. If either is complex, both are made so.
func readSystem(s *session, args []string) (a, b *array.Array, err error) {
	if a, err = s.readMatrix(args[0], array.Options{Split: array.ByColumns}); err != nil {
		return nil, nil, err
	}
	switch {
	case len(args) == 2:
		if b, err = s.readVector(args[1]); err == nil {
			err = checkRows(args[0], a, args[1], b)
		}
	case a.Labels != nil:
		b = &array.Array{Shape: []int{len(a.Labels)}, Data: a.Labels}
	default:
		err = usagef("missing b; only a LIBSVM file holds both A and b")
	}
	if err == nil && a.Complex != b.Complex {
		makeComplex(a)
		makeComplex(b)
	}
	return a, b, err
}

func makeComplex(a *array.Array) {
	switch {
	case a.Complex:
	case a.Sparse != nil:
		a.SparseImag = make([]float64, len(a.Sparse.Values))
	default:
		pairs := make([]float64, 2*len(a.Data))
		for i, v := range a.Data {
			pairs[2*i] = v
		}
		a.Data = pairs
	}
	a.Complex = true
}

// operatorOf returns the operator of a matrix, without a copy.
func operatorOf(a *array.Array) linop.Operator {
	rows, cols, m := a.Shape[0], a.Shape[1], a.Sparse
	switch {
	case m != nil && a.Complex:
		return linop.ComplexSparse(rows, cols, m.Start, m.Index, m.Values, a.SparseImag)
	case m != nil:
		return linop.Sparse(rows, cols, m.Start, m.Index, m.Values)
	case a.Complex:
		return linop.ComplexDense(rows, cols, a.Data)
	}
	return linop.Dense(rows, cols, a.Data)
}

func (r *recovery) outcome(s *session, result *l1.Result, x *array.Array) *job.Outcome {
	g := group.Of(s.group)
	signal, caption := x.Data, "The solution x"
	if x.Complex {
		signal, caption = make([]float64, x.Shape[0]), "The moduli of the solution x"
		for j := range signal {
			signal[j] = math.Hypot(x.Data[2*j], x.Data[2*j+1])
		}
	}
	nonzeros := []float64{float64(floats.Count(func(v float64) bool { return v != 0 }, signal))}
	g.Sum(nonzeros)
	o := &job.Outcome{Summary: result.Summary}
	o.Add("nonzeros", int(nonzeros[0]))
	s.figures = func() []report.Figure {
		whole := make([]float64, x.WholeShape[0])
		copy(whole[x.Offset:], signal)
		g.Sum(whole)
		return []report.Figure{report.Stem(caption, whole)}
	}
	switch {
	case r.problem.Lambda > 0:
		o.Add("lambda_max", result.LambdaMax)
	case result.Status == spida.Infeasible:
		least := -floats.Dot(r.problem.B, result.Ray)
		o.Add("least_residual", least)
		o.Hint = fmt.Sprintf("no x brings ‖Ax − b‖ below %.6g; if b is noisy, allow more than that with --sigma", least)
	case result.Status == spida.Optimal && r.problem.Sigma == 0 && isCrowded(int(nonzeros[0]), len(r.problem.B)/x.Width(), x.WholeShape[0]):
		o.Hint = "x has as many nonzeros as A has rows, so it is not sparse; if b is noisy, use --sigma"
	}
	return o
}

// isCrowded reports whether the solution of a wide system is as dense as one that fits pure noise.
func isCrowded(nonzeros, rows, cols int) bool {
	const fewRows = 20 // In a tiny system that is no sign of anything.
	return rows >= fewRows && rows < cols && nonzeros >= rows
}
