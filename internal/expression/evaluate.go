package expression

import (
	"errors"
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
			return v, nil
		}
		return nil, problem.Unknown("name", e.Name, slices.Collect(maps.Keys(ev.names)))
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
	sizes := make([]int, len(v.data))
	for i, n := range v.data {
		if n != math.Trunc(n) || math.Abs(n) > 1e15 {
			return nil, fmt.Errorf("%s must hold whole numbers, not %g", e.Text, n)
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
	items := make([]*value, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if items[i], err = ev.dense(arg); err != nil {
			return nil, err
		}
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

// index picks entries as NumPy does, but refuses a range that reaches beyond the array.
func (ev *evaluator) index(e *problem.Expr) (*value, error) {
	v, err := ev.dense(e.Args[0])
	if err != nil {
		return nil, err
	}
	subscripts, sides := e.Args[1:], v.axes()
	if len(subscripts) == len(v.shape) {
		sides = v.shape
	}
	if len(subscripts) > len(sides) {
		return nil, fmt.Errorf("%s has %d indices, but %s is %s", e.Text, len(subscripts), e.Args[0].Text, v)
	}
	places, shape := []int{0}, []int{}
	for axis, side := range sides {
		subscript := &problem.Expr{Kind: problem.Range, Args: make([]*problem.Expr, 3)}
		if axis < len(subscripts) {
			subscript = subscripts[axis]
		}
		start, stop, step, err := ev.span(subscript, side)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.Text, err)
		}
		var longer []int
		for _, place := range places {
			for i := start; i < stop; i += step {
				longer = append(longer, place*side+i)
			}
		}
		places, shape = longer, append(shape, len(longer)/len(places))
	}
	return v.pick(places, squeeze(shape))
}

// span returns the indices that a subscript picks on an axis of the given length.
func (ev *evaluator) span(e *problem.Expr, side int) (start, stop, step int, err error) {
	bounds, given := [3]int{0, side, 1}, e.Args
	if e.Kind != problem.Range {
		given = []*problem.Expr{e}
	}
	for i, arg := range given {
		if arg == nil {
			continue
		}
		if bounds[i], err = ev.integer(arg); err != nil {
			return 0, 0, 0, err
		}
		if bounds[i] < 0 && i < 2 {
			bounds[i] += side
		}
	}
	if start, stop, step = bounds[0], bounds[1], bounds[2]; e.Kind != problem.Range {
		stop = start + 1
	}
	switch {
	case step < 1:
		err = errors.New("the step must be at least 1")
	case start < 0 || stop > side || start >= stop:
		err = fmt.Errorf("the index %s is empty or outside an axis of %d; indices count from 0, and a range stops before its end", e.Text, side)
	}
	return start, stop, step, err
}
