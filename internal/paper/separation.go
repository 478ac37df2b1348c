package paper

import (
	"context"
	"fmt"
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/rpca"
)

const (
	syntheticTolerance = 1e-5
	// The paper's weights. SPIDA's γ is spidaShare of the others'.
	printedGamma, printedMu, spidaShare = 70.7107, 0.0283, 0.77
)

// syntheticSizes are the paper's sides and ranks.
var syntheticSizes = [][2]int{{256, 13}, {512, 26}, {1024, 51}, {2048, 102}, {2560, 128}}

var (
	rank      = measure{"rank", "%.0f"}
	nonzeros  = measure{"nonzeros", "%.0f"}
	residual  = measure{"residual", "%.1e"}
	objective = measure{"objective", "%.5g"}
	errorInX  = measure{"error in X", "%.1e"}
)

// separationContenders multiplies the paper's γ, and divides its μ, by shift.
func separationContenders(shift float64) []contender {
	gamma, mu, root := printedGamma*shift, printedMu/shift, math.Sqrt(goldenRatio)
	return []contender{
		{"PDHG", spida.PDHG, spida.Steps{Gamma: gamma, Mu: mu}},
		{"GRPDA", spida.GRPDA, spida.Steps{Gamma: gamma / root, Mu: mu / root, Psi: goldenRatio}},
		{"SPIDA", spida.SPIDA, spida.Steps{Gamma: spidaShare * gamma, Mu: mu}},
		{samePDHG, spida.PDHG, spida.Steps{Gamma: spidaShare * gamma, Mu: mu}},
		{name: ourDefault},
	}
}

// A split is a run of robust PCA, measured as the paper does: at the last iterate, where X + Z is
// not yet H. The model returns a point where it is.
type split struct {
	*rpca.Result
	seconds, residual, objective float64
	nonzeros                     int
}

func separate(ctx context.Context, c contender, problem rpca.Problem, tol float64) (*split, error) {
	var s split
	var absSum float64
	look := func(x, z []float64) {
		absSum, s.residual, s.nonzeros = simd.AbsSum(z), 0, 0
		for k, h := range problem.H {
			if s.residual += (x[k] + z[k] - h) * (x[k] + z[k] - h); z[k] != 0 {
				s.nonzeros++
			}
		}
	}
	settings := c.settings(tol)
	watch := observe(&settings, func(x []float64, _ float64) { look(x[:len(x)/2], x[len(x)/2:]) })
	var err error
	if s.Result, err = rpca.Solve(ctx, problem, settings); err != nil {
		return nil, err
	}
	if s.seconds = watch.seconds(); c.isDefault() {
		look(s.LowRank, s.Sparse)
		s.nonzeros = int(math.Round(s.Sparsity * float64(len(problem.H))))
	}
	s.residual, s.objective = math.Sqrt(s.residual/simd.SumSquares(problem.H)), simd.Sum(s.SingularValues)+s.Lambda*absSum
	return &s, c.finished(ctx, s.Summary)
}

// RobustPCA splits random square matrices of low rank, a tenth of whose entries are corrupted. It
// runs the printed steps, and then the steps that the paper's table fits better.
func (l *Lab) RobustPCA(ctx context.Context) error {
	var names []string
	for _, size := range syntheticSizes[:l.sizes(1, len(syntheticSizes))] {
		h, lowRank := instance.LowRankPlusSparse(size[0], size[0], size[1], 1)
		name := fmt.Sprintf("n = %d", size[0])
		for _, steps := range []struct {
			name  string
			shift float64
		}{{"printed steps", 1}, {"γ×10, μ/10", 10}} {
			contenders := separationContenders(steps.shift)
			s := newSheet("Robust PCA, "+name+", "+steps.name, name, contenders)
			for _, c := range contenders {
				l.start("%s, %s: %s", name, steps.name, c.name)
				result, err := separate(ctx, c, rpca.Problem{Rows: size[0], Cols: size[0], H: h}, syntheticTolerance)
				if err != nil {
					return err
				}
				s.add(iterations, float64(result.Iterations))
				s.add(rank, float64(result.Rank))
				s.add(nonzeros, float64(result.nonzeros))
				s.add(residual, result.residual)
				s.add(errorInX, relativeError(result.LowRank, lowRank))
				s.add(seconds, result.seconds)
			}
			l.addSheet(s)
			names = append(names, fmt.Sprintf("%d, %s", size[0], steps.name))
		}
	}
	l.Figures = append(l.Figures, l.bars(iterations, names), l.bars(seconds, names))
	return nil
}

// bars compares the contenders on the last sheets, one for each name.
func (l *Lab) bars(m measure, names []string) report.Figure {
	sheets := l.sheets[len(l.sheets)-len(names):]
	var series []report.Series
	for i, name := range sheets[0].header[1:] {
		series = append(series, report.Series{Name: name})
		for _, s := range sheets {
			series[i].Y = append(series[i].Y, s.ours[m][i])
		}
	}
	return report.Bars("The "+m.name+" of each method", m.name, names, series...)
}
