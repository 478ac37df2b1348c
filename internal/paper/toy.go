package paper

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

const (
	toySteps, toyStepsShown = 200, 6
	toyTolerance            = 1e-6
)

// Toy follows each method, from zero, on min 2x₁ + x₂ subject to x₁ + x₂ = 1 and x ≥ 0. The
// solution is x = (0, 1), with the multiplier y = 1.
func (l *Lab) Toy(ctx context.Context) error {
	for _, weight := range []struct {
		name  string
		value float64
	}{{"1", 1}, {"√2", math.Sqrt2}} {
		steps := spida.Steps{Gamma: weight.value, Mu: weight.value}
		table := report.Table{
			Title: "The toy LP at γ = μ = " + weight.name + ": (x₂, y) after each step", Header: []string{"step"},
			Note: "The paper draws these paths, and gives no figures. Its PDHG already has SPIDA's step.",
		}
		for step := range toyStepsShown {
			table.Rows = append(table.Rows, []string{strconv.Itoa(step + 1)})
		}
		table.Rows = append(table.Rows, []string{"steps to 1e-6"})
		var paths []report.Series
		for _, c := range []contender{{"AHPD", spida.AHPD, steps}, {"PDHG", spida.PDHG, steps}, {"SPIDA", spida.SPIDA, steps}, {name: ourDefault}} {
			path, arrival, err := toyPath(ctx, c)
			if err != nil {
				return err
			}
			table.Header = append(table.Header, c.name)
			for step := range toyStepsShown {
				at := min(step+1, len(path.X)-1)
				table.Rows[step] = append(table.Rows[step], fmt.Sprintf("(%.4g, %.4g)", path.X[at], path.Y[at]))
			}
			table.Rows[toyStepsShown] = append(table.Rows[toyStepsShown], arrival)
			if !c.isDefault() {
				const drawn = 25
				path.X, path.Y = path.X[:min(drawn, len(path.X))], path.Y[:min(drawn, len(path.Y))]
				paths = append(paths, path)
			}
		}
		l.addTable(table)
		l.Figures = append(l.Figures, report.Lines("Paths to (1, 1) at γ = μ = "+weight.name, report.Axes{X: "x2", Y: "y"}, paths...))
	}
	return nil
}

// toyPath returns the points (x₂, y) from the start on, and the first step that comes within
// toyTolerance of the solution.
func toyPath(ctx context.Context, c contender) (path report.Series, arrival string, err error) {
	path = report.Series{Name: c.name, X: []float64{0}, Y: []float64{0}}
	near := []bool{false}
	problem := spida.Problem{
		F: prox.Tilt(prox.NonNegative(), []float64{2, 1}), G: prox.Linear([]float64{-1}), A: linop.Dense(1, 2, []float64{-1, -1}),
	}
	settings := c.settings(0)
	settings.Tol, settings.MaxIter = 1e-13, toySteps
	settings.Observe = func(_ int, x, y []float64) {
		path.X, path.Y = append(path.X, x[1]), append(path.Y, y[0])
		near = append(near, math.Hypot(x[0], math.Hypot(x[1]-1, y[0]-1)) <= toyTolerance)
	}
	if _, err := spida.Solve(ctx, problem, settings); err != nil || ctx.Err() != nil {
		return path, "", cmp.Or(err, ctx.Err())
	}
	if first := slices.Index(near, true); first >= 0 {
		return path, strconv.Itoa(first), nil
	}
	return path, "never", nil
}
