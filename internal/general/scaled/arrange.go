package scaled

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A term is one of the problem's, with its place among them and its kind.
type term struct {
	terms.Term
	index int
	Kind  kind
}

// A kind tells apart the terms that can be joined in f. From set on, they are constraints.
type kind int

const (
	penalty    kind = iota // any function of the objective
	squares                // ‖z‖²
	set                    // any constraint
	atMostZero             // z ≤ 0
	zero                   // z = 0
)

// classify recognises a term by its function.
func classify(given terms.Term, index int) term {
	t := term{given, index, penalty}
	if !t.Constraint {
		if form := trait.FormOf(t.Function, t.Len); form.Kind == trait.Quadratic && form.Weight > 0 &&
			vector.AbsMax(form.Tilt) == 0 && t.Function.Value(form.Tilt) == 0 {
			t.Function, t.Weight, t.Kind = prox.SquaredL2(2), t.Weight*form.Weight/2, squares
		}
		return t
	}
	if t.Kind = set; !isElementwise(t.Function) || prox.Check(t.Function, 2) != nil || prox.Check(t.Function, 3) != nil {
		return t
	}
	ends := []float64{-math.MaxFloat64, math.MaxFloat64}
	if t.Function.Prox(ends, ends, 1); ends[0] == 0 && ends[1] == 0 {
		t.Kind = zero
	} else if ends[0] == -math.MaxFloat64 && ends[1] == 0 {
		t.Kind = atMostZero
	}
	return t
}

// arrange decides which terms go into f, and lays the others out as blocks of A. short asks for tall
// least squares terms to be compressed.
func arrange(p *terms.Problem, short bool) *blockMatrix {
	direct := map[int][]term{}
	var coupled []term
	for i, given := range p.Terms {
		if t, part := classify(given, i), given.Parts[0]; len(t.Parts) == 1 && part.Operator == nil && part.Factor != 0 {
			direct[part.Start] = append(direct[part.Start], t)
		} else {
			coupled = append(coupled, t)
		}
	}
	a, columnAt := &blockMatrix{constant: p.Constant}, map[int]*band{}
	for j, size := range p.Sizes {
		start := extent(a.columns)
		f, rest := ownFunction(direct[start], p.Cost[start:start+size])
		a.columns, coupled = appendBand(a.columns, f, size), append(coupled, rest...)
		columnAt[start] = a.columns[j]
	}
	for _, t := range coupled {
		if short {
			t, a.constant = compress(t, a.constant)
		}
		a.rows = appendBand(a.rows, prox.Conjugate(termFunction(t, 1)), t.Len)
		row := a.rows[len(a.rows)-1]
		row.term = t.index
		for _, p := range t.Parts {
			b := &block{row: row, column: columnAt[p.Start], operator: p.Operator, factor: p.Factor}
			uneven := p.Operator != nil && !p.Even
			b.row.uneven, b.column.uneven = b.row.uneven || uneven, b.column.uneven || uneven
			a.blocks = append(a.blocks, b)
		}
	}
	if len(coupled) == 0 { // The solver needs a row, so it gets 0·x = 0.
		a.rows = appendBand(a.rows, prox.Zero(), 1)
		a.rows[0].term = -1
		n := a.columns[0].len
		a.blocks = []*block{{row: a.rows[0], column: a.columns[0], operator: linop.AxisSum(0, n)}}
	}
	return a
}

// termFunction returns z ↦ weight·function(factor·z + offset).
func termFunction(t term, factor float64) prox.Function {
	f := prox.Scale(prox.ScaleArgument(t.Function, factor), t.Weight)
	if vector.AbsMax(t.Offset) == 0 {
		return f
	}
	if t.Kind == zero {
		return prox.Point(root(t, factor))
	}
	return prox.Shift(f, root(t, factor))
}

// root returns the z with factor·z + offset = 0.
func root(t term, factor float64) []float64 {
	z := make([]float64, t.Len)
	for i, offset := range t.Offset {
		z[i] = 0 - offset/factor
	}
	return z
}

// ownFunction joins as many as it can of the terms that act on a variable with no operator between,
// and returns the rest. Constraints come first, because those in f hold exactly at every iterate.
func ownFunction(terms []term, cost []float64) (f prox.Function, rest []term) {
	n := len(cost)
	bounds, hasBounds := takeBounds(&terms, n)
	isPenalty := func(t term) bool { return t.Kind == penalty }
	if own, ok := take(&terms, func(t term) bool { return t.Kind == set && !hasBounds }); ok {
		f = own
	} else if !hasBounds {
		if f, ok = take(&terms, isPenalty); !ok {
			f = prox.Zero()
		}
	} else if f, ok = take(&terms, func(t term) bool { return isPenalty(t) && isElementwise(t.Function) }); ok {
		f = &restricted{f, bounds}
	} else {
		f = bounds
	}
	if vector.AbsMax(cost) > 0 {
		f = prox.Tilt(f, cost)
	}
	for _, t := range terms {
		if factor := t.Parts[0].Factor; t.Kind == squares {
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
func take(terms *[]term, matches func(term) bool) (prox.Function, bool) {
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
func takeBounds(terms *[]term, n int) (box prox.Function, found bool) {
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	*terms = slices.DeleteFunc(*terms, func(t term) bool {
		taken := t.Kind >= atMostZero && tighten(lower, upper, t)
		found = found || taken
		return taken
	})
	if slices.Min(lower) == slices.Max(lower) && slices.Min(upper) == slices.Max(upper) {
		return prox.Box(lower[0], upper[0]), found
	}
	return prox.Bounds(lower, upper), found
}

func tighten(lower, upper []float64, t term) bool {
	factor := t.Parts[0].Factor
	limits, caps, floors := root(t, factor), t.Kind == zero || factor > 0, t.Kind == zero || factor < 0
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
