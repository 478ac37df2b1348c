package cli

import (
	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/l1"
)

// A recovery is what the commands bp and lasso share.
type recovery struct {
	job.Recovery
	output string
}

func (r *recovery) command(a *app, spec solving) *cobra.Command {
	spec.long += `

A and b may be real or complex, in any array format. A sparse A stays sparse. A LIBSVM file holds
both, so it needs no b. The default tolerance is 1e-8.`
	spec.operands, spec.optional = []string{"A", "b"}, 1
	spec.methods = job.RecoveryMethods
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
	result, o, err := r.Solve(s.ctx, a, b, s.settings)
	if err != nil {
		return nil, err
	}
	x := &array.Array{
		Shape: []int{a.Shape[1]}, Data: result.X, Complex: a.Complex, RowNames: a.ColumnNames,
		Split: array.ByRows, Offset: a.Offset, WholeShape: []int{a.WholeShape[1]},
	}
	s.figures = func() []report.Figure { return []report.Figure{recoveryFigure(s.group, x)} }
	return o, s.writeArray(r.output, "x", x)
}

// readSystem reads this rank's columns of A, and all of b.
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
	return a, b, err
}

func recoveryFigure(g spida.Group, x *array.Array) report.Figure {
	caption, whole := "The solution x", make([]float64, x.WholeShape[0])
	if x.Complex {
		caption = "The moduli of the solution x"
	}
	copy(whole[x.Offset:], job.Signal(x.Data, x.Complex))
	group.Of(g).Sum(whole)
	return report.Stem(caption, whole)
}
