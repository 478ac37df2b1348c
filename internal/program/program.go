// Package program turns the terms of a problem file into one saddle point problem, solves it with
// spida.Solve, and gives the answer in the file's own variables and units.
//
// Each variable keeps, in f, what terms on it alone have a joint proximal map. Every other term
// h(Kx) becomes a block of rows of A, with h* in g. Rows and columns are then scaled, so that no
// choice of units slows the solver down.
package program

import (
	"context"
	"math"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/prox"
)

// A Result is a solved model.
type Result struct {
	spida.Summary
	// Values holds the variables, in the model's order.
	Values [][]float64
	// Violation is the farthest that an entry of a constraint is from its set, in the constraint's own
	// units, and ViolatedLine is where the file states that constraint.
	Violation    float64
	ViolatedLine int
}

// Solve minimises the model. The settings' start and Observe refer to the scaled problem.
func Solve(ctx context.Context, model *expression.Model, settings spida.Settings) (*Result, error) {
	s := &solver{ctx: ctx, model: model, settings: settings, started: time.Now(), a: arrange(model)}
	s.negligible = nearZero * penaltiesAtZero(model)
	s.a.balance()
	best, err := s.round(nil, 0)
	if err == nil && len(s.a.columns)+len(s.a.rows) > 2 {
		best, err = s.review(best)
	}
	if err != nil {
		return nil, err
	}
	best.Iterations, best.Elapsed, best.History, best.Warnings = s.iterations, s.elapsed(), s.history, s.warnings
	return &best.Result, nil
}

// nearZero is the share of its size at the origin under which an objective counts as zero.
const nearZero = 1e-3

// penaltiesAtZero adds up the sizes of the objective's finite terms at the origin.
func penaltiesAtZero(model *expression.Model) (sum float64) {
	for _, t := range model.Terms {
		if t.Kind >= expression.Set {
			continue
		}
		z := make([]float64, t.Len)
		copy(z, t.Offset)
		if size := math.Abs(t.Weight * t.Function.Value(z)); size < math.Inf(1) {
			sum += size
		}
	}
	return sum
}

// assess recomputes the objective and the constraints from the terms as the file states them.
func (r *Result) assess(model *expression.Model, negligible float64) {
	objective := model.Constant
	for j, v := range model.Variables {
		if v.Cost != nil {
			objective += vector.Dot(v.Cost, r.Values[j])
		}
	}
	for _, t := range model.Terms {
		z := r.argument(t)
		if t.Kind < expression.Set {
			objective += t.Weight * t.Function.Value(z)
			continue
		}
		if violation := distance(t.Function, z); violation > r.Violation {
			r.Violation, r.ViolatedLine = violation, t.Line
		}
	}
	// An argument may be just outside a function's domain. The solver's value is then the one at
	// the nearest point inside, and its residual says how near that is.
	if !math.IsInf(objective, 0) {
		r.restate(objective, negligible)
	}
}

// restate replaces the solver's objective, which may be that of a nearby feasible point, and takes
// the gap again. A bound under negligible may stand for an optimum of zero, where no relative gap falls.
func (r *Result) restate(objective, negligible float64) {
	unit := max(math.Abs(objective), math.Abs(r.Bound))
	if solvers := math.Abs(r.Objective-r.Bound) / r.Gap; solvers > unit && solvers < math.Inf(1) {
		unit = solvers
	}
	gap := math.Abs(objective-r.Bound) / unit
	if gap <= r.Tol || gap > r.Tol && (r.Gap > 0 || math.Abs(r.Bound) > negligible) {
		r.Gap, r.Error = gap, max(r.Error, gap)
	}
	r.Objective = objective
}

// argument returns Σ parts + offset at the result.
func (r *Result) argument(t expression.Term) []float64 {
	z, product := make([]float64, t.Len), make([]float64, t.Len)
	copy(z, t.Offset)
	for _, p := range t.Parts {
		x := r.Values[p.Variable]
		if p.Operator != nil {
			p.Operator.Apply(product, x)
			x = product
		}
		vector.Axpby(z, 1, z, p.Factor, x)
	}
	return z
}

// distance returns the largest change in an entry when z is projected onto a set.
func distance(set prox.Function, z []float64) float64 {
	nearest := make([]float64, len(z))
	set.Prox(nearest, z, 1)
	vector.Axpby(nearest, 1, nearest, -1, z)
	return vector.AbsMax(nearest)
}
