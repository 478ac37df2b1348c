package expression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/prox"
)

var errNoVariable = errors.New("there is no variable in it")

// require adds a set, or each comparison of a chain.
func (ev *evaluator) require(e *problem.Expr) error {
	if e.Kind != problem.Comparison {
		return ev.requireSet(e)
	}
	left, err := ev.dense(e.Args[0])
	if err != nil {
		return err
	}
	for i, sign := range e.Signs {
		right, err := ev.dense(e.Args[i+1])
		if err != nil {
			return err
		}
		link := e.Args[i].Text + " " + sign + " " + e.Args[i+1].Text
		ev.noteBroadcast(link, left, right, false)
		t, err := ev.compare(left, sign, right)
		if t.text = link; err == nil {
			err = ev.add(t)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", e.Text, err)
		}
		left = right
	}
	return nil
}

func (ev *evaluator) requireSet(e *problem.Expr) error {
	set, ok := sets()[e.Name]
	if !ok || e.Kind != problem.Call {
		if _, err := ev.evaluate(e); err != nil {
			return err
		}
		return fmt.Errorf("%s is not a constraint; compare it with <=, >= or ==", e.Text)
	}
	v, err := ev.invoke(e, set)
	if err != nil {
		return err
	}
	if err := ev.add(v.terms[0]); err != nil {
		return fmt.Errorf("%s: %w", e.Text, err)
	}
	return nil
}

func (ev *evaluator) compare(left *value, sign string, right *value) (term, error) {
	if sign == ">=" {
		left, right = right, left
	}
	excess, err := ev.combine(subtract, left, right)
	switch {
	case err != nil:
		return term{}, err
	case excess.isConstant():
		return term{}, errNoVariable
	case sign == "==" && len(excess.terms) > 0:
		return term{}, fmt.Errorf("the set is not convex; an equation must be linear, and %s is not", excess.terms[0].text)
	case sign == "==":
		return term{function: prox.Box(0, 0), kind: Zero, weight: 1, argument: excess}, nil
	case excess.complex:
		return term{}, errors.New("complex numbers have no order; compare real(x), imag(x) or abs(x)")
	}
	if t, found := excess.bentDown(); found {
		shape, side := "convex", "above"
		if t.concave {
			shape, side = "concave", "below"
		}
		return term{}, fmt.Errorf("the set is not convex; %s is %s, so it can only be bounded from %s, with no negative weight", t.text, shape, side)
	}
	if excess.size() == 1 && len(excess.terms) > 0 {
		if excess, err = excess.gathered(); err != nil {
			return term{}, err
		}
	}
	if len(excess.terms) == 1 && excess.terms[0].outer == nil && excess.terms[0].weight > 0 {
		return ev.levelSet(excess)
	}
	return atMostZero(excess)
}

// levelSet returns the constraint w·f(z) + rest ≤ 0, as one set of the catalogue where that serves.
func (ev *evaluator) levelSet(excess *value) (term, error) {
	t := excess.terms[0]
	level := (&value{shape: excess.shape, data: excess.data, parts: excess.parts}).times(-1 / t.weight)
	switch {
	case !isFinite(t.weight) || slices.ContainsFunc(level.data, math.IsNaN):
		return term{}, errOverflow
	case !level.isConstant() && t.bound != nil:
		return atMostZero(excess)
	case level.isConstant() && t.name == "abs" && !t.argument.complex && level.size() > 1:
		box := prox.Bounds(level.times(-1).entries(), level.entries())
		return term{function: box, kind: Set, weight: 1, argument: t.argument, price: boxPrice(t.weight, t.argument.axes())}, prox.Check(box, level.size())
	case level.size() > 1 || level.data != nil && math.IsInf(level.data[0], 0):
		return atMostZero(excess)
	case !level.isConstant():
		above, err := t.epigraph(ev, level, t.argument.flat())
		above.price = epigraphPrice(t.weight)
		return above, err
	}
	var set prox.Function
	var price *Price
	switch height := level.entries()[0]; {
	case height < 0 && (t.nonNegative || t.slope == outward):
		return term{}, fmt.Errorf("%s cannot be as low as %g", t.text, height)
	case t.ball != nil:
		if set, price = t.ball(height), ballPrice(t.weight, 1, height); t.kind == Squares {
			price = ballPrice(t.weight, 2, height)
		}
	case t.bound != nil:
		return atMostZero(excess)
	default:
		set, price = prox.LevelSet(t.function, height), levelPrice(t.weight, t.function, height)
	}
	return term{function: set, kind: Set, weight: 1, argument: t.argument, price: price}, prox.Check(set, t.argument.len())
}
