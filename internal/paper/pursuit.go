package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/l1"
)

const (
	pursuitTolerance = 1e-6
	pursuitSizes     = 10
	// pursuitTrials is the paper's number. The smallest size gets twice as many.
	pursuitTrials = 10
	// iterationsPerSize times i limits a trial. The counts follow 1/min|xᵢ|, so they have no mean,
	// and one trial in tens would take longer than all the rest.
	iterationsPerSize = 10_000
	// curveSize is the size whose error the paper plots.
	curveSize = 2
)

var pursuitContenders = []contender{
	{"PDHG", spida.PDHG, spida.Steps{Gamma: 1, Mu: 1}},
	{"GRPDA", spida.GRPDA, spida.Steps{Gamma: math.Sqrt2 / 2, Mu: math.Sqrt2 / 2, Psi: 2}},
	{"BALM", spida.BALM, spida.Steps{Mu: 1.5, Epsilon: 0.015}},
	{"SPIDA-I", l1.SPIDAI, spida.Steps{Gamma: 0.6, Mu: 0.6}},
	{"SPIDA-II", l1.SPIDAII, spida.Steps{Gamma: 0.6, Mu: 0.6, Epsilon: 0.01}},
	{samePDHG, spida.PDHG, spida.Steps{Gamma: 0.6, Mu: 0.6}},
	{name: ourDefault},
}

var (
	meanIterations   = measure{"mean iterations", "%.0f"}
	medianIterations = measure{"median iterations", "%.0f"}
	deviation        = measure{"their deviation", "%.0f"}
	cutShort         = measure{"trials cut short", "%.0f"}
	medianError      = measure{"median error in x", "%.0e"}
)

// An ensemble is a kind of random matrix.
type ensemble struct {
	name     string
	generate func(rows, cols, nonzeros int, seed uint64) instance.Recovery
}

// trials holds one contender's figures, seed by seed, and its errors step by step on the first.
type trials struct {
	iterations, seconds, errors, curve []float64
	cutShort                           int
}

// BasisPursuit recovers random sparse signals of the sizes (180i, 960i, 30i).
func (l *Lab) BasisPursuit(ctx context.Context) error {
	sizes := l.sizes(1, pursuitSizes)
	for _, kind := range []ensemble{{"Gaussian", instance.GaussianRecovery}, {"DCT", instance.DCTRecovery}} {
		var names []string
		var results [][]trials
		for size := 1; size <= sizes; size++ {
			result, err := l.pursue(ctx, kind, size)
			if err != nil {
				return err
			}
			names, results = append(names, fmt.Sprintf("i = %d", size)), append(results, result)
			if size == min(sizes, curveSize) {
				l.Figures = append(l.Figures, errorCurves(kind.name+", "+names[size-1], result))
			}
		}
		last := max(0, sizes-2) // The paper's bars are for its two largest sizes.
		l.Figures = append(l.Figures,
			deviationBars(kind.name, iterations, names[last:], results[last:], func(t trials) []float64 { return t.iterations }),
			deviationBars(kind.name, seconds, names[last:], results[last:], func(t trials) []float64 { return t.seconds }))
	}
	return nil
}

func (l *Lab) pursue(ctx context.Context, kind ensemble, size int) ([]trials, error) {
	name, count := fmt.Sprintf("%s, i = %d", kind.name, size), pursuitTrials
	if size == 1 {
		count *= 2
	}
	results := make([]trials, len(pursuitContenders))
	for seed := range count {
		l.start("%s: trial %d of %d", name, seed+1, count)
		problem := kind.generate(180*size, 960*size, 30*size, uint64(seed))
		for i, c := range pursuitContenders {
			if err := results[i].run(ctx, c, problem, iterationsPerSize*size); err != nil {
				return nil, fmt.Errorf("%s, trial %d: %w", name, seed+1, err)
			}
		}
	}
	s := newSheet(fmt.Sprintf("Basis pursuit, %s: %d×%d, %d trials", name, 180*size, 960*size, count), name, pursuitContenders)
	for _, t := range results {
		s.add(medianIterations, median(t.iterations))
		s.add(meanIterations, stat.Mean(t.iterations, nil))
		s.add(deviation, stat.StdDev(t.iterations, nil))
		s.add(cutShort, float64(t.cutShort))
		s.add(medianError, median(t.errors))
		s.add(seconds, stat.Mean(t.seconds, nil))
	}
	l.addSheet(s)
	return results, nil
}

func (t *trials) run(ctx context.Context, c contender, problem instance.Recovery, limit int) error {
	settings := c.settings(pursuitTolerance)
	settings.MaxIter = limit
	watch := observe(&settings, func(x []float64, _ float64) {
		if len(t.iterations) == 0 {
			t.curve = append(t.curve, relativeError(x, problem.X))
		}
	})
	result, err := l1.BasisPursuit(ctx, l1.Problem{A: problem.A, B: problem.B}, settings)
	if err != nil {
		return err
	}
	t.seconds = append(t.seconds, watch.seconds())
	t.iterations, t.errors = append(t.iterations, float64(result.Iterations)), append(t.errors, relativeError(result.X, problem.X))
	if result.Status == spida.IterationLimit {
		t.cutShort++
		return nil
	}
	return c.finished(ctx, result.Summary)
}

func relativeError(x, truth []float64) float64 {
	return math.Sqrt(simd.SquaredDistance(x, truth) / simd.SumSquares(truth))
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func errorCurves(name string, results []trials) report.Figure {
	var curves []report.Series
	for i, t := range results {
		curves = append(curves, report.Series{Name: pursuitContenders[i].name, Y: t.curve})
	}
	return report.Lines(name+": the error of the first trial", report.Axes{X: "iteration", Y: "relative error in x", LogY: true}, curves...)
}

func deviationBars(kind string, m measure, sizes []string, results [][]trials, pick func(trials) []float64) report.Figure {
	bars := make([]report.Series, len(pursuitContenders))
	for _, result := range results {
		for i, t := range result {
			mean, spread := stat.MeanStdDev(pick(t), nil)
			bars[i] = report.Series{Name: pursuitContenders[i].name, Y: append(bars[i].Y, mean), Deviation: append(bars[i].Deviation, spread)}
		}
	}
	return report.Bars(kind+": mean "+m.name+", and their deviation", m.name, sizes, bars...)
}
