package lp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// The methods of [Solve]. The empty one chooses between them, and may switch to Balanced on the way.
const (
	// MatrixFree needs only products with A. It is the one method that runs on a group.
	MatrixFree spida.Method = "matrix-free"
	// Balanced factors the doubly balanced kernel at each restart, and takes far fewer steps.
	Balanced spida.Method = "balanced"
)

const (
	defaultTol     = 1e-6
	defaultMaxIter = 1_000_000
)

// A Result is the outcome of [Solve]. In a group, the vectors over the columns are this rank's.
//
// Its certificate is of the problem as given, and leaves out what rounding explains. PrimalResidual
// is the 2-norm of the rows' misses over 1 + that of their bounds. DualResidual is the 2-norm of the
// reduced costs whose sign no bound allows, over 1 + ‖Cost‖. Error is at least each of them and the
// Gap, and also counts the worst row, the worst column and the residuals' worth.
type Result struct {
	spida.Summary
	// X is within its bounds exactly. Activity is Ax.
	X, Activity []float64
	// Y holds the rows' duals: the rate at which the objective changes with a row's bound, as in
	// HiGHS. ReducedCosts is Cost − AᵀY.
	Y, ReducedCosts []float64
	// MaxViolation is the most by which X misses a bound.
	MaxViolation float64

	// DualRay proves Infeasible: over the columns' bounds, ⟨DualRay, Ax⟩ is always less than the rows'
	// bounds demand. It is zero if a lower bound is above its upper one, which a warning then names.
	DualRay []float64
	// PrimalRay comes with Unbounded and InfeasibleOrUnbounded: no bound stops a move along it, and
	// the objective improves. With Unbounded, X is feasible.
	PrimalRay []float64

	// Method is the one that the run ended with.
	Method spida.Method
}

// Solve solves the linear program. The default tolerance is 1e-6, and the default limit a million
// steps. Settings.X0 and Y0 take an earlier result's X and Y.
func Solve(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	started, p := time.Now(), &problem
	f, err := prepare(p, &settings)
	if err = group.Agree(settings.Group, err); err == nil {
		err = checkSameRows(f)
	}
	if err != nil {
		return nil, err
	}
	if crossed := group.Agree(f.group, crossedBounds(f, p)); crossed != nil {
		return crossedResult(f, p, crossed.Error(), spida.Summary{Tol: settings.Tol, Elapsed: time.Since(started)}), nil
	}
	s, err := newSolver(f, p, settings)
	if err != nil {
		return nil, err
	}
	summary, err := spida.Run(ctx, spida.Job{
		Stepper: s, Name: "linear program", MaxIter: defaultMaxIter, Started: started, Resumed: s.resumed,
		Data: []any{
			p.Maximize, p.Constant, f.cost, f.columns.Start, f.columns.Index, f.columns.Values,
			f.column.lower, f.column.upper, f.rows.lower, f.rows.upper,
		},
	}, settings)
	if err != nil {
		return nil, err
	}
	return s.result(p, summary), nil
}

// prepare checks the input, fills in the default settings, and returns the problem's form.
func prepare(p *Problem, s *spida.Settings) (*form, error) {
	ranks := group.Of(s.Group).Size()
	switch err := s.Check(); {
	case err != nil:
		return nil, err
	case s.Method != "" && s.Method != MatrixFree && s.Method != Balanced:
		return nil, fmt.Errorf("unknown method %q; choose one of %s, %s", s.Method, MatrixFree, Balanced)
	case s.Method == Balanced && ranks > 1:
		return nil, fmt.Errorf("the %s method runs on one process; on several, use %s", Balanced, MatrixFree)
	case s.Steps != spida.Steps{} || s.Average:
		return nil, errors.New("the linear programming methods choose their own steps, and do not average")
	case ranks > 1:
		s.Method = MatrixFree
	}
	s.Tol = cmp.Or(s.Tol, defaultTol)
	const bytesPerEntry, bytesPerLine = 48, 200
	need := bytesPerEntry*float64(len(p.A.Values)) + bytesPerLine*(float64(p.A.Rows)+float64(p.A.Cols))
	if err := limits.Check("solving this linear program", int(min(max(need, 0), 1e18))); err != nil {
		return nil, err
	}
	f, err := newForm(p, s.Group)
	if err != nil {
		return nil, err
	}
	m, n := f.shape()
	return f, errors.Join(checkLength("X0", s.X0, n, "columns"), checkLength("Y0", s.Y0, m, "rows"))
}

func checkSameRows(f *form) error {
	m, _ := f.shape()
	if counts := group.Counts(f.group, m); slices.Min(counts) != slices.Max(counts) {
		return fmt.Errorf("every rank must give all the rows, but they give %v", counts)
	}
	return nil
}

// crossedBounds describes the first pair of bounds that leave no room, if there is one.
func crossedBounds(f *form, p *Problem) error {
	const text = "%s has the lower bound %g, above its upper bound %g"
	if j := f.column.crossed(); j >= 0 {
		return fmt.Errorf(text, p.columnName(j), f.column.lower[j], f.column.upper[j])
	}
	if i := f.rows.crossed(); i >= 0 {
		return fmt.Errorf(text, p.rowName(i), f.rows.lower[i], f.rows.upper[i])
	}
	return nil
}

func crossedResult(f *form, p *Problem, cause string, summary spida.Summary) *Result {
	m, n := f.shape()
	x, nan := make([]float64, n), math.NaN()
	for j := range x {
		x[j] = f.column.clip(j, 0)
	}
	summary.Status, summary.Warnings = spida.Infeasible, []string{cause}
	summary.Certificate = spida.Certificate{
		Objective: nan, Bound: nan, Gap: nan, PrimalResidual: nan, DualResidual: nan, Error: math.Inf(1),
	}
	r := newResult(newCertifier(f, p), p, summary, x, make([]float64, m))
	r.DualRay, r.Method = make([]float64, m), MatrixFree
	return r
}

func (s *solver) result(p *Problem, summary spida.Summary) *Result {
	r := newResult(s.certifier, p, summary, s.keptX, s.keptY)
	if r.Method = MatrixFree; s.balanced {
		r.Method = Balanced
	}
	switch {
	case r.Status == spida.Infeasible:
		r.DualRay = normalised(s.dualRay, -1, s.certifier.group)
	case s.hasPrimalRay && r.Status != spida.Optimal:
		r.PrimalRay = normalised(s.primalRay, 1, s.certifier.group)
		if r.Status != spida.Unbounded && r.Status != spida.Interrupted {
			r.Status = spida.InfeasibleOrUnbounded
		}
	}
	return r
}

// newResult states the form's point (x, y) in the user's signs.
func newResult(c *certifier, p *Problem, summary spida.Summary, x, y []float64) *Result {
	c.multiply(x)
	r := &Result{Summary: summary, X: x, Y: y, Activity: slices.Clone(c.product[:len(y)]), ReducedCosts: make([]float64, len(x))}
	worst := []float64{0}
	for j, value := range x {
		reducedCost, _ := c.columnSum(j, c.cost[j], y)
		r.ReducedCosts[j] = 0 + p.sense()*reducedCost // Adding zero turns −0 into 0.
		worst[0] = max(worst[0], c.column.lower[j]-value, value-c.column.upper[j])
	}
	for i := range y {
		y[i] = 0 - p.sense()*y[i]
		worst[0] = max(worst[0], math.Abs(c.miss(i)))
	}
	c.group.Max(worst)
	r.MaxViolation = worst[0]
	return r
}

// normalised returns sign times the ray, scaled without rounding to a largest entry in [1, 2).
func normalised(ray []float64, sign float64, g spida.Group) []float64 {
	largest := []float64{0}
	for _, v := range ray {
		largest[0] = max(largest[0], math.Abs(v))
	}
	g.Max(largest)
	scaled := make([]float64, len(ray))
	for k, v := range ray {
		scaled[k] = 0 + sign*math.Ldexp(v, -math.Ilogb(largest[0]))
	}
	return scaled
}
