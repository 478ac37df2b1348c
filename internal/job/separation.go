package job

import (
	"context"
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/baseline"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/model/rpca"
)

// SeparationMethods are those of rpca, besides the default.
var SeparationMethods = []spida.Method{spida.SPIDA, spida.PDHG, spida.GRPDA}

// A Split is a result with the magnitude up to which its Z counts as zero.
type Split struct {
	*rpca.Result
	Negligible float64
}

// Separate splits this rank's rows of a matrix. whole is the shape that the user knows it by.
func Separate(ctx context.Context, problem rpca.Problem, whole []int, settings spida.Settings) (*Split, *Outcome, error) {
	result, err := rpca.Solve(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	o := &Outcome{Summary: result.Summary, Facts: []Fact{
		{"rank", result.Rank}, {"sparsity", result.Sparsity}, {"lambda", result.Lambda}, {"rows", whole[0]}, {"columns", whole[1]},
	}}
	if result.Status == spida.PrecisionLimit && result.Gap <= result.Tol && result.Tol > 1e-12 {
		o.Hint = "one singular value is nearly all of the matrix; subtract its baseline, or give its columns like units"
	}
	h := dense.View(problem.Rows, problem.Cols, problem.H)
	return &Split{result, baseline.Negligible(h, result.Tol, group.Of(settings.Group))}, o, nil
}

// MarkForeground sets dst to 1 where |Z| is over the threshold, and to 0 elsewhere.
func MarkForeground(dst, z []float64, threshold float64) {
	for k, v := range z {
		if dst[k] = 0; math.Abs(v) > threshold {
			dst[k] = 1
		}
	}
}
