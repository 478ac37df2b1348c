package program

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// arrange decides which terms go into f, and lays the others out as blocks of A.
func arrange(model *expression.Model) *blockMatrix {
	direct := make([][]expression.Term, len(model.Variables))
	var coupled []expression.Term
	for _, t := range model.Terms {
		if p := t.Parts[0]; len(t.Parts) == 1 && p.Operator == nil && p.Factor != 0 {
			direct[p.Variable] = append(direct[p.Variable], t)
		} else {
			coupled = append(coupled, t)
		}
	}
	a := &blockMatrix{constant: model.Constant}
	for j, v := range model.Variables {
		f, rest := ownFunction(direct[j], v)
		a.columns, coupled = appendBand(a.columns, f, v.Len()), append(coupled, rest...)
	}
	for _, t := range coupled {
		t, rest := compress(t, model.Variables)
		a.constant += rest
		a.rows = appendBand(a.rows, prox.Conjugate(termFunction(t, 1)), t.Len)
		row := a.rows[len(a.rows)-1]
		row.constraint = t.Kind >= expression.Set
		for _, p := range t.Parts {
			b := &block{row: row, column: a.columns[p.Variable], operator: p.Operator, factor: p.Factor}
			b.row.uneven, b.column.uneven = b.row.uneven || p.Uneven, b.column.uneven || p.Uneven
			a.blocks = append(a.blocks, b)
		}
	}
	if len(coupled) == 0 { // The solver needs a row, so it gets 0·x = 0.
		a.rows = appendBand(a.rows, prox.Zero(), 1)
		n := a.columns[0].len
		a.blocks = []*block{{row: a.rows[0], column: a.columns[0], operator: linop.AxisSum(0, n)}}
	}
	return a
}

// termFunction returns z ↦ weight·function(factor·z + offset).
func termFunction(t expression.Term, factor float64) prox.Function {
	f := prox.Scale(prox.ScaleArgument(t.Function, factor), t.Weight)
	if vector.AbsMax(t.Offset) == 0 {
		return f
	}
	if t.Kind == expression.Zero {
		return prox.Point(root(t, factor))
	}
	return prox.Shift(f, root(t, factor))
}

// root returns the z with factor·z + offset = 0.
func root(t expression.Term, factor float64) []float64 {
	z := make([]float64, t.Len)
	for i, offset := range t.Offset {
		z[i] = 0 - offset/factor
	}
	return z
}

// ownFunction joins as many as it can of the terms that act on a variable with no operator between,
// and returns the rest. Constraints come first, because those in f hold exactly at every iterate.
func ownFunction(terms []expression.Term, v expression.Variable) (f prox.Function, rest []expression.Term) {
	n := v.Len()
	bounds, hasBounds := takeBounds(&terms, n)
	isPenalty := func(t expression.Term) bool { return t.Kind == expression.Penalty }
	if set, ok := take(&terms, func(t expression.Term) bool { return t.Kind == expression.Set && !hasBounds }); ok {
		f = set
	} else if !hasBounds {
		if f, ok = take(&terms, isPenalty); !ok {
			f = prox.Zero()
		}
	} else if f, ok = take(&terms, func(t expression.Term) bool { return isPenalty(t) && isElementwise(t.Function) }); ok {
		f = &restricted{f, bounds}
	} else {
		f = bounds
	}
	if v.Cost != nil {
		f = prox.Tilt(f, v.Cost)
	}
	for _, t := range terms {
		if factor := t.Parts[0].Factor; t.Kind == expression.Squares {
			f = newAnchored(f, 2*t.Weight*factor*factor, root(t, factor))
		} else {
			rest = append(rest, t)
		}
	}
	return f, rest
}

func isElementwise(f prox.Function) bool {
	_, ok := trait.AsElementwise(f)
	return ok
}

// take removes the first term that matches, and returns it as a function of its variable.
func take(terms *[]expression.Term, matches func(expression.Term) bool) (prox.Function, bool) {
	i := slices.IndexFunc(*terms, matches)
	if i < 0 {
		return nil, false
	}
	t := (*terms)[i]
	*terms = slices.Delete(*terms, i, i+1)
	return termFunction(t, t.Parts[0].Factor), true
}

// takeBounds removes the comparisons, and returns the box that they state. It leaves one that would
// make the box empty, for the solver to fail on as on any other contradiction.
func takeBounds(terms *[]expression.Term, n int) (box prox.Function, found bool) {
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	*terms = slices.DeleteFunc(*terms, func(t expression.Term) bool {
		taken := t.Kind >= expression.AtMostZero && tighten(lower, upper, t)
		found = found || taken
		return taken
	})
	if slices.Min(lower) == slices.Max(lower) && slices.Min(upper) == slices.Max(upper) {
		return prox.Box(lower[0], upper[0]), found
	}
	return prox.Bounds(lower, upper), found
}

func tighten(lower, upper []float64, t expression.Term) bool {
	factor := t.Parts[0].Factor
	limits, caps, floors := root(t, factor), t.Kind == expression.Zero || factor > 0, t.Kind == expression.Zero || factor < 0
	for i, limit := range limits {
		if caps && limit < lower[i] || floors && limit > upper[i] {
			return false
		}
	}
	for i, limit := range limits {
		if caps {
			upper[i] = min(upper[i], limit)
		}
		if floors {
			lower[i] = max(lower[i], limit)
		}
	}
	return true
}
