package expression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/prox"
)

// A bound adds hidden variables and constraints to the model, and returns a linear vector that they
// let take just the values from f(z) up. z is a linear vector of floats.
type bound func(ev *evaluator, z *value) (*value, error)

// linearised replaces each function in v by a bound on it. The caller has checked that the problem
// gains nothing when a bound is slack.
func (ev *evaluator) linearised(v *value) (*value, error) {
	if len(v.terms) == 0 {
		return v, nil
	}
	sum := &value{shape: []int{v.len()}, data: v.data, parts: v.parts}
	for _, t := range v.terms {
		if t.weight == 0 {
			continue
		}
		h, err := ev.boundOf(t)
		if err == nil && t.outer != nil {
			h, err = markUneven(h.through(t.outer, sum.shape, false))
		}
		if err == nil {
			sum, err = add(sum, h.times(t.weight))
		}
		if err != nil {
			return nil, err
		}
	}
	return &value{shape: v.shape, complex: v.complex, data: sum.data, parts: sum.parts}, nil
}

func (ev *evaluator) boundOf(t term) (*value, error) {
	z, err := ev.linearised(t.argument)
	if err != nil {
		return nil, err
	}
	if t.bound != nil {
		return t.bound(ev, z.flat())
	}
	h, err := ev.hidden(1)
	if err != nil {
		return nil, err
	}
	return h, ev.define(t.epigraph(ev, h, z.flat()))
}

// hidden returns a new vector of unknowns.
func (ev *evaluator) hidden(n int) (*value, error) {
	if ev.formula.Expr == nil {
		return nil, errors.New("a shape must be data, with no variable in it")
	}
	if err := ev.reserve(n); err != nil {
		return nil, err
	}
	name := fmt.Sprintf("helper %d of line %d", len(ev.model.Variables)-len(ev.file.Variables)+1, ev.formula.Line)
	return ev.model.append(Variable{Name: name, Shape: []int{n}, Hidden: true}), nil
}

// define adds a constraint on hidden variables.
func (ev *evaluator) define(t term, err error) error {
	if err != nil {
		return err
	}
	t.hidden, t.text = true, ev.formula.Text
	return ev.add(t)
}

// inSet returns the constraint that the items, end to end, are in a set.
func (ev *evaluator) inSet(set prox.Function, items ...*value) (term, error) {
	z, err := ev.concatenate(items)
	if err != nil {
		return term{}, err
	}
	return term{function: set, kind: Set, weight: 1, argument: z}, prox.Check(set, z.len())
}

// eachInSet is inSet with the entries of count sets interleaved: each item has a column for each.
func (ev *evaluator) eachInSet(set prox.Function, count int, items ...*value) (term, error) {
	t, err := ev.inSet(set, items...)
	if err == nil {
		n := t.argument.len()
		t.argument, err = t.argument.pick(transposition(n/count, count), []int{count, n / count})
	}
	return t, err
}

// copies returns the product of count sets, each of the given size.
func copies(set prox.Function, count, size int) prox.Function {
	return prox.Separable(slices.Repeat([]prox.Block{{Function: set, Size: size}}, count)...)
}

// epigraph returns the constraint f(z) ≤ level.
func (t term) epigraph(ev *evaluator, level, z *value) (term, error) {
	if t.cone != nil {
		return t.cone(ev, level, z)
	}
	return ev.inSet(prox.Epigraph(t.function), level, z)
}

func secondOrderCone(ev *evaluator, level, z *value) (term, error) {
	return ev.inSet(prox.SecondOrderCone(), level, z)
}

func rotatedCone(ev *evaluator, level, z *value) (term, error) {
	return ev.inSet(prox.RotatedCone(), level, scalar(0.5), z)
}

// above returns n hidden numbers that are at least each piece. A longer piece has a row for each
// comparison.
func (ev *evaluator) above(n int, pieces ...*value) (*value, error) {
	h, err := ev.hidden(n)
	if err != nil {
		return nil, err
	}
	for _, piece := range pieces {
		excess, err := subtract(piece.reshaped(piece.size()/n, n), h)
		if err == nil {
			err = ev.define(atMostZero(excess))
		}
		if err != nil {
			return nil, err
		}
	}
	return h, nil
}

// aboveColumnNorms returns a hidden number above the norm of each column of z, or with n = 1 of all.
func (ev *evaluator) aboveColumnNorms(n int, z *value, rows int) (*value, error) {
	h, err := ev.hidden(n)
	if err != nil {
		return nil, err
	}
	cols := z.size() / rows
	levels, err := h.broadcast([]int{n}, []int{cols})
	if err != nil {
		return nil, err
	}
	return h, ev.define(ev.eachInSet(copies(prox.SecondOrderCone(), cols, 1+rows), cols, levels, z))
}

// summing returns the bound on a weighted sum, where nil weights are ones.
func summing(each bound, weights []float64) bound {
	return func(ev *evaluator, z *value) (*value, error) {
		h, err := each(ev, z)
		switch {
		case err != nil:
			return nil, err
		case weights == nil:
			return h.summed()
		}
		return h.weightedSum(weights)
	}
}

func boundMagnitudes(ev *evaluator, z *value) (*value, error) {
	return ev.above(z.size(), z, z.times(-1))
}

func boundModuli(ev *evaluator, z *value) (*value, error) {
	n := z.size() / 2
	z, err := z.through(planes(n), z.shape, false)
	if err != nil {
		return nil, err
	}
	return ev.aboveColumnNorms(n, z, 2)
}

func boundPositiveParts(ev *evaluator, z *value) (*value, error) {
	return ev.above(z.size(), z, &value{shape: z.shape})
}

func boundHinge(ev *evaluator, z *value) (*value, error) {
	shortfall, err := subtract(scalar(1), z)
	if err != nil {
		return nil, err
	}
	return summing(boundPositiveParts, nil)(ev, shortfall)
}

// byCones returns the bound that puts three numbers in a cone for each entry.
func byCones(cones func(n int) prox.Function, triple func(h, z, one *value) []*value) bound {
	return func(ev *evaluator, z *value) (*value, error) {
		n := z.size()
		h, err := ev.hidden(n)
		if err != nil {
			return nil, err
		}
		return h, ev.define(ev.eachInSet(cones(n), n, triple(h, z, filled(1, n))...))
	}
}

func exponentialCones(int) prox.Function { return prox.ExponentialCone() }
func rotatedCones(n int) prox.Function   { return copies(prox.RotatedCone(), n, 3) }

// atMostZero returns the constraint excess ≤ 0, in which an entry of −∞ always holds.
func atMostZero(excess *value) (term, error) {
	t := term{function: prox.Box(math.Inf(-1), 0), kind: AtMostZero, weight: 1, argument: excess}
	if slices.Contains(excess.data, math.Inf(1)) {
		return t, errors.New("an infinite bound is on the wrong side, where no number can meet it")
	}
	if !slices.Contains(excess.data, math.Inf(-1)) {
		return t, nil
	}
	t.argument = excess.reshaped(excess.shape...)
	t.argument.data = slices.Clone(excess.data)
	upper := make([]float64, excess.size())
	for i, offset := range excess.data {
		if math.IsInf(offset, -1) {
			t.argument.data[i], upper[i] = 0, math.Inf(1)
		}
	}
	t.function, t.kind = prox.Bounds(filled(math.Inf(-1), len(upper)).data, upper), Set
	return t, nil
}
