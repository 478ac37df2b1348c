package job

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/l1"
)

// RecoveryMethods are those of bp and lasso, besides the default.
var RecoveryMethods = []spida.Method{l1.SPIDAI, l1.SPIDAII, spida.PDHG, spida.GRPDA, spida.BALM, spida.AHPD}

// A Recovery is basis pursuit or the lasso, with its option.
type Recovery struct {
	// Solver is l1.BasisPursuit or l1.Lasso.
	Solver        func(context.Context, l1.Problem, spida.Settings) (*l1.Result, error)
	Sigma, Lambda float64
}

// Solve takes this rank's columns of A, and all of b. If either is complex, both are made so.
func (r Recovery) Solve(ctx context.Context, a, b *nd.Array, settings spida.Settings) (*l1.Result, *Outcome, error) {
	if a.Complex != b.Complex {
		MakeComplex(a)
		MakeComplex(b)
	}
	problem := l1.Problem{A: OperatorOf(a), B: b.Data, Sigma: r.Sigma, Lambda: r.Lambda, Complex: a.Complex}
	result, err := r.Solver(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	signal := Signal(result.X, a.Complex)
	nonzeros := total(settings.Group, len(signal)-count(signal, 0))
	crowded := isCrowded(nonzeros, a.Shape[0], total(settings.Group, a.Shape[1]))
	o := &Outcome{Summary: result.Summary, Facts: []Fact{{"nonzeros", nonzeros}}}
	switch {
	case r.Lambda > 0:
		o.Add("lambda_max", result.LambdaMax)
		if isOffCentre(a, b) {
			o.Hint = "the data are far from centred, and lasso fits no intercept; for one, and for standardised columns, use spida regress"
		}
	case result.Status == spida.Infeasible:
		least := -floats.Dot(b.Data, result.Ray)
		o.Add("least_residual", least)
		o.Hint = fmt.Sprintf("no x brings ‖Ax − b‖ below %.6g; if b is noisy, allow more than that with --sigma", least)
	case result.Status == spida.Optimal && r.Sigma == 0 && crowded:
		o.Hint = "x has as many nonzeros as A has rows, so it is not sparse; if b is noisy, use --sigma"
	}
	return result, o, nil
}

// Signal returns a real x itself, and the moduli of a complex one.
func Signal(x []float64, isComplex bool) []float64 {
	if !isComplex {
		return x
	}
	moduli := make([]float64, len(x)/2)
	for j := range moduli {
		moduli[j] = math.Hypot(x[2*j], x[2*j+1])
	}
	return moduli
}

// isCrowded reports whether the solution of a wide system is as dense as one that fits pure noise.
func isCrowded(nonzeros, rows, cols int) bool {
	const fewRows = 20 // In a tiny system that is no sign of anything.
	return rows >= fewRows && rows < cols && nonzeros >= rows
}

// total adds up a count over the ranks.
func total(g spida.Group, count int) (sum int) {
	for _, share := range group.Counts(g, count) {
		sum += share
	}
	return sum
}

// isOffCentre reports whether real data lack an intercept: no column is constant, and the mean of b, or of
// most columns, is larger than its deviation. It looks at a sample of a dense A.
func isOffCentre(a, b *nd.Array) bool {
	const fewRows, sample = 10, 256
	rows, cols := nd.Flat(a.Shape)
	if a.Complex || rows < fewRows {
		return false
	}
	far, column := 0, make([]float64, min(rows, sample))
	entries, isDense := dense.Of(OperatorOf(a))
	transposed, byColumns := dense.Of(linop.Adjoint(OperatorOf(a)))
	if !isDense && !byColumns && a.Sparse == nil {
		return false
	}
	mean, deviation := stat.MeanStdDev(b.Data, nil)
	responseIsFar, sampled := math.Abs(mean) > deviation, min(cols, sample)
	for j := 0; j < cols && a.Sparse == nil; j++ {
		if !responseIsFar && j < sampled && 2*(j-far) > sampled+1 { // Most columns are centred already.
			return false
		}
		if j >= sample && j < cols-1 { // A column of ones comes first or last.
			continue
		}
		for i := range column {
			if row := i * rows / len(column); isDense {
				column[i] = entries.At(row, j)
			} else {
				column[i] = transposed.At(j, row)
			}
		}
		mean, deviation := stat.MeanStdDev(column, nil)
		if deviation < math.Abs(mean) && floats.Min(column) == floats.Max(column) {
			return false
		}
		if math.Abs(mean) > deviation {
			far++
		}
	}
	return responseIsFar || 2*far > sampled
}
