package expression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A term is weight·outer(f(argument)) for a convex f, whose value is one number or an array. A concave
// function is a convex one with a negative weight. Terms compose by the rules of disciplined convex
// programming (Grant, Boyd and Ye, 2006).
type term struct {
	// function is f. It is nil if the catalogue has none, as for any f whose value is an array.
	function prox.Function
	kind     Kind
	weight   float64
	// outer is nil for the identity.
	outer    linop.Operator
	argument *value
	// name is the builtin that made the term, and text its call.
	name, text string
	hidden     bool
	price      *Price

	slope slope
	// concave says that the builtin is −f.
	concave     bool
	nonNegative bool

	// The rest are ways to state f, each nil where it does not apply.

	// ball returns the set f ≤ level.
	ball func(level float64) prox.Function
	// cone returns the set f(z) ≤ level, for a level with a variable in it.
	cone func(ev *evaluator, level, z *value) (term, error)
	// bound states f by hidden variables.
	bound bound
	// total returns Σ weightsᵢ·f(z)ᵢ in functions of the catalogue, or nil if it cannot.
	total func(z *value, weights []float64) (*value, error)
	// squared returns f².
	squared func() term
}

// A slope says how a function responds to each entry of its argument.
type slope int

const (
	unordered slope = iota
	rising
	falling
	// An outward function is never negative, and rises with the magnitude of each entry.
	outward
)

// term returns t at x, which is a number if x is data.
func (c *call) term(x *value, t term) (*value, error) {
	switch {
	case c.err != nil:
		return nil, c.err
	case t.function == nil && x.isConstant():
		return nil, errNoVariable
	case t.function != nil:
		if err := prox.Check(t.function, x.len()); err != nil {
			return nil, err
		}
	}
	if err := t.checkArgument(x, c.name); err != nil {
		return nil, err
	}
	sign := 1.0
	if t.concave {
		sign = -1
	}
	if x.isConstant() && t.kind < Set {
		number := t.function.Value(x.data)
		if math.IsInf(number, 0) || math.IsNaN(number) {
			return nil, errDomain
		}
		return scalar(sign * number), nil
	}
	t.name, t.text = c.name, c.text
	return t.at(x).times(sign), nil
}

var errDomain = errors.New("the data are outside the function's domain")

// at returns f(x), for an x that f is known to take.
func (t term) at(x *value) *value {
	t.weight, t.argument = 1, x
	return &value{terms: []term{t}}
}

// checkArgument refuses an x for which the rules do not show f(x) to be convex.
func (t term) checkArgument(x *value, name string) error {
	if len(x.terms) == 0 {
		return nil
	}
	const unproved = "so this is not known to be convex"
	switch t.slope {
	case rising:
		if inner, found := x.bentDown(); found {
			return fmt.Errorf("%s bends the other way than %s, %s", inner.text, name, unproved)
		}
	case falling:
		if inner, found := x.times(-1).bentDown(); found {
			return fmt.Errorf("%s takes a linear or concave argument, and %s is neither here, %s", name, inner.text, unproved)
		}
	case outward:
		if !x.isNonNegative() && !x.times(-1).isNonNegative() {
			return fmt.Errorf("%s takes an argument that is linear, or convex and never negative, %s; pos(…) is never negative", name, unproved)
		}
	default:
		return fmt.Errorf("%s takes a linear argument, and %s is not linear", name, x.terms[0].text)
	}
	return nil
}

// mostInspected is the most entries of an operator whose signs are read.
const mostInspected = 1 << 26

// coefficients returns what multiplies each value of f in a term that is one number.
func (t term) coefficients() []float64 {
	if t.outer == nil {
		return []float64{t.weight}
	}
	_, cols := t.outer.Dims()
	weights := make([]float64, cols)
	t.outer.ApplyAdjoint(weights, []float64{t.weight})
	return weights
}

// isConvex reports whether no value of f has a negative coefficient.
func (t term) isConvex() bool {
	if t.outer == nil || t.weight == 0 {
		return t.weight >= 0
	}
	if rows, _ := t.outer.Dims(); rows == 1 {
		return slices.Min(t.coefficients()) >= 0
	}
	entries, ok := trait.Entries(t.outer, mostInspected)
	return ok && !slices.ContainsFunc(entries.Values, func(entry float64) bool { return entry*t.weight < 0 })
}

// bentDown returns a term that keeps v from being convex.
func (v *value) bentDown() (t term, found bool) {
	if i := slices.IndexFunc(v.terms, func(t term) bool { return !t.isConvex() }); i >= 0 {
		return v.terms[i], true
	}
	return term{}, false
}

// isNonNegative reports whether v is convex and has no negative entry, whatever the variables are.
func (v *value) isNonNegative() bool {
	return len(v.parts) == 0 && (v.data == nil || slices.Min(v.data) >= 0) &&
		!slices.ContainsFunc(v.terms, func(t term) bool { return !t.nonNegative && t.slope != outward || !t.isConvex() })
}

// soleTerm returns the term of a value that is a multiple of one call.
func (v *value) soleTerm() (t term, ok bool) {
	if len(v.terms) != 1 || len(v.parts) > 0 || v.data != nil || v.terms[0].outer != nil {
		return term{}, false
	}
	return v.terms[0], true
}

func (t term) notConvexObjective(maximize bool) error {
	switch {
	case maximize && !t.concave:
		return fmt.Errorf("%s is convex, so maximising it is not a convex problem; subtract it, or use minimize", t.text)
	case !maximize && t.concave:
		return fmt.Errorf("%s is concave, so minimising it is not a convex problem; subtract it, or use maximize", t.text)
	}
	return fmt.Errorf("%s has the negative weight %g, so the problem is not convex", t.text, slices.Min(t.coefficients()))
}

// gathered restates a convex number with as many functions of the catalogue as it can: the sum of
// abs(z), for one, becomes l1(z). Those terms have no outer operator.
func (v *value) gathered() (*value, error) {
	sum := &value{data: v.data, parts: v.parts}
	for _, t := range v.terms {
		var total *value
		var err error
		switch weights := t.coefficients(); {
		case slices.Max(weights) == 0:
			continue
		case t.total != nil:
			if total, err = t.total(t.argument, weights); err != nil {
				return nil, err
			}
		case len(weights) == 1:
			t.weight, t.outer = weights[0], nil
		}
		if total == nil {
			sum.terms = append(sum.terms, t)
			continue
		}
		for i := range total.terms {
			total.terms[i].text = t.text
		}
		if sum, err = add(sum, total); err != nil {
			return nil, err
		}
	}
	return sum, nil
}
