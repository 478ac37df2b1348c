package expression

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/problem"
)

// evaluate returns the value of an expression, which may be a sparse constant.
func (ev *evaluator) evaluate(e *problem.Expr) (*value, error) {
	switch e.Kind {
	case problem.Number:
		return scalar(e.Value), nil
	case problem.Name:
		if v, ok := ev.names[e.Name]; ok {
			ev.suspect = cmp.Or(ev.infinite[e.Name], ev.suspect)
			return v, nil
		}
		if e.Name == "inf" {
			return scalar(math.Inf(1)), nil
		}
		return nil, problem.Unknown("name", e.Name, slices.AppendSeq([]string{"inf"}, maps.Keys(ev.names)))
	case problem.List:
		return ev.list(e)
	case problem.Call:
		return ev.call(e)
	case problem.Index:
		return ev.index(e)
	case problem.Negation:
		v, err := ev.evaluate(e.Args[0])
		if err != nil {
			return nil, err
		}
		return multiply(scalar(-1), v)
	case problem.Arithmetic:
		return ev.arithmetic(e)
	case problem.Power:
		return ev.power(e)
	}
	return nil, fmt.Errorf("%s is a constraint; it belongs under subject_to", e.Text)
}

// dense is evaluate for a caller that needs the entries.
func (ev *evaluator) dense(e *problem.Expr) (*value, error) {
	v, err := ev.evaluate(e)
	if err != nil {
		return nil, err
	}
	return v.densified()
}

// each is dense for several expressions.
func (ev *evaluator) each(all []*problem.Expr) (items []*value, err error) {
	items = make([]*value, len(all))
	for i, e := range all {
		if items[i], err = ev.dense(e); err != nil {
			return nil, err
		}
	}
	return items, nil
}

// constant returns real data.
func (ev *evaluator) constant(e *problem.Expr) (*value, error) {
	v, err := ev.dense(e)
	if err == nil && (!v.isConstant() || v.complex) {
		return nil, fmt.Errorf("%s must be real data, with no variable in it", e.Text)
	}
	return v, err
}

// sizes returns a list of whole numbers.
func (ev *evaluator) sizes(e *problem.Expr) ([]int, error) {
	v, err := ev.constant(e)
	if err != nil {
		return nil, err
	}
	return wholeNumbers(e.Text, v.data)
}

func wholeNumbers(what string, numbers []float64) ([]int, error) {
	sizes := make([]int, len(numbers))
	for i, n := range numbers {
		if n != math.Trunc(n) || math.Abs(n) > 1e15 {
			return nil, fmt.Errorf("%s must hold whole numbers, not %g", what, n)
		}
		sizes[i] = int(n)
	}
	return sizes, nil
}

func (ev *evaluator) integer(e *problem.Expr) (int, error) {
	sizes, err := ev.sizes(e)
	if err != nil {
		return 0, err
	}
	if len(sizes) != 1 {
		return 0, fmt.Errorf("%s must be one whole number", e.Text)
	}
	return sizes[0], nil
}

// list puts arrays of one shape along a new first axis.
func (ev *evaluator) list(e *problem.Expr) (*value, error) {
	items, err := ev.each(e.Args)
	if err != nil {
		return nil, err
	}
	for i := range items {
		if !slices.Equal(items[i].axes(), items[0].axes()) {
			return nil, fmt.Errorf("%s mixes %s with %s; to put them end to end, use stack", e.Text, items[0], items[i])
		}
	}
	if len(items) == 0 {
		return nil, fmt.Errorf("%s is empty", e.Text)
	}
	joined, err := ev.concatenate(items)
	if err != nil {
		return nil, err
	}
	joined.shape = append([]int{len(items)}, squeeze(items[0].shape)...)
	return joined, nil
}
