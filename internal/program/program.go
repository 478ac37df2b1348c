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
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/vector"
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

// assess recomputes the objective and the constraints from the terms as the file states them.
func (r *Result) assess(model *expression.Model) {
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
		r.Objective = objective
	}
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
