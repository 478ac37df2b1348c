package regression

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spida-solver/spida"
)

// A sample is the rows of one path. A fold gives those that it holds out no weight, so X is never cut up.
type sample struct {
	weights []float64
	// held, if not nil, weighs the rows whose loss at each alpha is to be appended to losses. It sums to 1.
	held   []float64
	losses *[]float64
}

// path traces the positive alphas, and then zero, which has other free columns.
func (c *call) path(ctx context.Context, grid Grid, s sample) (*Path, error) {
	path := &Path{Summary: spida.Summary{Status: spida.Optimal, Tol: c.settings.Tol, Warnings: c.ignored()}}
	alphas := slices.Sorted(slices.Values(grid.Alphas))
	slices.Reverse(alphas)
	positive := len(alphas)
	if first := slices.Index(alphas, 0); first >= 0 {
		positive = first
	}
	for k, part := range [][]float64{alphas[:positive], alphas[positive:]} {
		unpenalised, automatic := k == 1, k == 0 && len(alphas) == 0
		if (len(part) == 0 && !automatic) || isStopped(path.Status) {
			continue
		}
		t, err := newTracer(ctx, c, s, unpenalised)
		if err != nil {
			return nil, err
		}
		if path.AlphaMax = max(path.AlphaMax, t.alphaMax); automatic {
			part = t.space(grid)
		}
		points, err := t.trace(ctx, part)
		if err != nil {
			return nil, err
		}
		path.add(t, points, s)
		if len(points) < len(part) {
			path.Status = stopStatus(ctx)
		}
	}
	path.Elapsed = time.Since(c.started)
	return path, nil
}

func (path *Path) add(t *tracer, points []*point, s sample) {
	for _, p := range points {
		if len(path.Fits) == 0 || p.Error > path.Error {
			path.Certificate = p.Certificate
		}
		path.Status = worse(path.Status, p.Status)
		if s.held != nil {
			*s.losses, p.Support, p.Values = append(*s.losses, p.heldLoss), nil, nil
		}
		path.Fits = append(path.Fits, p.Fit)
	}
	path.Iterations, path.History = path.Iterations+t.steps, append(path.History, t.history...)
	if t.solver.constant {
		path.Warnings = append(path.Warnings, "the response is constant, so the intercept alone fits it")
	}
	if dependent := t.solver.free.dependent; len(dependent) > 0 {
		path.Warnings = append(path.Warnings, fmt.Sprintf(
			"the coefficients are not unique: unpenalised columns that earlier ones explain to rounding get none (%d, from column %d)", len(dependent), dependent[0]+1))
	}
}

// worse returns the status of two runs together.
func worse(a, b spida.Status) spida.Status {
	if a == spida.Optimal || isStopped(b) {
		return b
	}
	return a
}

// space returns the grid's alphas, from the largest down.
func (t *tracer) space(grid Grid) []float64 {
	top, ratio := t.alphaMax, 1e-3
	if t.rows < t.cols {
		ratio = 1e-2
	}
	// The ridge term must fade too, and it does not grow with the response's unit as the top does.
	if t.L2Ratio > 0 && top > 0 {
		ratio *= min(1, t.screen.halvingAlpha()/top)
	}
	ratio = cmp.Or(grid.MinRatio, ratio)
	alphas := make([]float64, cmp.Or(grid.Count, 100))
	for k := range alphas {
		alphas[k] = cmp.Or(top, 1) * math.Pow(ratio, float64(k)/float64(max(1, len(alphas)-1)))
	}
	return alphas
}
