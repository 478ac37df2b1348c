package expression

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/prox"
)

var errNoVariable = errors.New("there is no variable in it")

// require adds a set, or each comparison of a chain.
func (m *Model) require(ev *evaluator, f problem.Formula) error {
	if f.Kind != problem.Comparison {
		return m.requireSet(ev, f)
	}
	left, err := ev.dense(f.Args[0])
	if err != nil {
		return err
	}
	for i, sign := range f.Signs {
		right, err := ev.dense(f.Args[i+1])
		if err != nil {
			return err
		}
		t, err := ev.compare(left, sign, right)
		if err == nil {
			err = m.add(t, f.Line)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", f.Text, err)
		}
		left = right
	}
	return nil
}

func (m *Model) requireSet(ev *evaluator, f problem.Formula) error {
	set, ok := sets()[f.Name]
	if !ok || f.Kind != problem.Call {
		if _, err := ev.evaluate(f.Expr); err != nil {
			return err
		}
		return fmt.Errorf("%s is not a constraint; compare it with <=, >= or ==", f.Text)
	}
	v, err := ev.invoke(f.Expr, set)
	if err != nil {
		return err
	}
	if v.terms[0].argument.isConstant() {
		return fmt.Errorf("%s: %w", f.Text, errNoVariable)
	}
	return m.add(v.terms[0], f.Line)
}

func (ev *evaluator) compare(left *value, sign string, right *value) (term, error) {
	if sign == ">=" {
		left, right = right, left
	}
	excess, err := subtract(left, right)
	switch {
	case err != nil:
		return term{}, err
	case excess.isConstant():
		return term{}, errNoVariable
	case len(excess.terms) > 0 && (sign == "==" || excess.terms[0].weight <= 0):
		return term{}, errors.New("the set is not convex; a function can only be bounded from above")
	case len(excess.terms) > 0:
		return ev.levelSet(excess)
	case sign == "==":
		return term{function: prox.Box(0, 0), kind: Zero, weight: 1, argument: excess}, nil
	case excess.complex:
		return term{}, errors.New("complex numbers have no order; compare real(x) or imag(x)")
	}
	return term{function: prox.Box(math.Inf(-1), 0), kind: AtMostZero, weight: 1, argument: excess}, nil
}

// levelSet returns the constraint w·f(z) + rest ≤ 0.
func (ev *evaluator) levelSet(excess *value) (term, error) {
	t := excess.terms[0]
	level := (&value{data: excess.data, parts: excess.parts}).times(-1 / t.weight)
	switch {
	case len(excess.terms) > 1 || t.ball == nil:
		return term{}, errors.New("a constraint can bound one of l1, l2, linf, l2inf, nuclear and sum_squares; put other functions in the objective")
	case !level.isConstant() && !t.euclidean:
		return term{}, errors.New("only l2 can be bounded by a variable; the others take a number")
	case !level.isConstant():
		flat := &value{shape: []int{t.argument.len()}, data: t.argument.data, parts: t.argument.parts}
		both, err := ev.concatenate([]*value{level, flat})
		return term{function: prox.SecondOrderCone(), kind: Set, weight: 1, argument: both}, err
	case level.data[0] < 0:
		return term{}, fmt.Errorf("%s cannot be as low as %g", t.text, level.data[0])
	}
	ball := t.ball(level.data[0])
	return term{function: ball, kind: Set, weight: 1, argument: t.argument}, prox.Check(ball, t.argument.len())
}
