package expression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/format/problem"
)

// A selection is what a subscript picks: a distance into the array for each entry of the shape.
type selection struct {
	offsets, shape []int
	// listed marks a number or a list, as against a range or None.
	listed bool
}

func (ev *evaluator) isNone(e *problem.Expr) bool {
	return e.Kind == problem.Name && e.Name == "None" && ev.names[e.Name] == nil
}

// index picks entries as NumPy does, but refuses a range that reaches beyond the array.
func (ev *evaluator) index(e *problem.Expr) (*value, error) {
	v, err := ev.dense(e.Args[0])
	if err != nil {
		return nil, err
	}
	subscripts, sides := e.Args[1:], v.view()
	count := len(slices.DeleteFunc(slices.Clone(subscripts), ev.isNone))
	if count == len(v.shape) {
		sides = v.shape
	}
	if count > len(sides) {
		return nil, fmt.Errorf("%s has %d indices, but %s is %s", e.Text, count, e.Args[0].Text, v)
	}
	selections, err := ev.selections(subscripts, sides, len(sides)-count)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.Text, err)
	}
	var shape []int
	for _, s := range selections {
		shape = append(shape, s.shape...)
	}
	if err := ev.checkSize(shape, v.complex); err != nil {
		return nil, err
	}
	places := []int{0}
	for _, s := range selections {
		longer := make([]int, 0, len(places)*len(s.offsets))
		for _, place := range places {
			for _, offset := range s.offsets {
				longer = append(longer, place+offset)
			}
		}
		places = longer
	}
	if count == len(subscripts) && !v.oriented {
		return v.pick(places, squeeze(shape))
	}
	if len(places) != v.size() || !slices.IsSorted(places) || len(slices.Compact(slices.Clone(places))) != len(places) {
		if v, err = v.pick(places, shape); err != nil {
			return nil, err
		}
	}
	return v.orientedAs(shape), nil
}

// selections reads the subscripts, and takes all of the last few axes, which have none.
func (ev *evaluator) selections(subscripts []*problem.Expr, sides []int, whole int) ([]selection, error) {
	everything := &problem.Expr{Kind: problem.Range}
	var all []selection
	for _, subscript := range slices.Concat(subscripts, slices.Repeat([]*problem.Expr{everything}, whole)) {
		if ev.isNone(subscript) {
			all = append(all, selection{offsets: []int{0}, shape: []int{1}})
			continue
		}
		read := ev.listed
		if subscript.Kind == problem.Range {
			read = ev.span
		}
		s, err := read(subscript, sides[0])
		if err != nil {
			return nil, err
		}
		sides = sides[1:]
		for i := range s.offsets {
			s.offsets[i] *= length(sides, false)
		}
		all = append(all, s)
	}
	return ev.pairLists(all)
}

// pairLists makes one selection of all numbers and lists, which run together. As in NumPy, it takes
// their place if they stand side by side, and otherwise comes first.
func (ev *evaluator) pairLists(all []selection) ([]selection, error) {
	var others []selection
	together, place := scalar(0), -1
	for _, s := range all {
		if !s.listed {
			others = append(others, s)
			continue
		}
		offsets := filled(0, s.shape...).orientedAs(s.shape)
		for i, offset := range s.offsets {
			offsets.data[i] = float64(offset)
		}
		sum, err := ev.combine(add, together, offsets)
		if err != nil {
			return nil, fmt.Errorf("lists of indices are taken in pairs, but %w; for rows and columns, write X[rows][:, columns]", err)
		}
		if together = sum; place < 0 {
			place = len(others)
		} else if place != len(others) {
			place = 0
		}
	}
	if place < 0 {
		return others, nil
	}
	offsets, err := wholeNumbers("the indices", together.data)
	return slices.Insert(others, place, selection{offsets: offsets, shape: together.shape}), err
}

func outside(e *problem.Expr, side int) error {
	return fmt.Errorf("the index %s is empty or outside an axis of %d; indices count from 0, and a range stops before its end", e.Text, side)
}

// listed returns the indices that a number or a list picks on an axis of the given length.
func (ev *evaluator) listed(e *problem.Expr, side int) (selection, error) {
	v, err := ev.constant(e)
	if err != nil {
		return selection{}, err
	}
	indices, err := wholeNumbers(e.Text, v.data)
	if err != nil {
		return selection{}, err
	}
	if len(indices) == side && side > 2 && slices.Min(indices) >= 0 && slices.Max(indices) <= 1 {
		return selection{}, fmt.Errorf("%s has a 0 or a 1 for each entry, and as indices those would pick only the first two; write mask(x, %[1]s)", e.Text)
	}
	for i, index := range indices {
		if index < -side || index >= side {
			return selection{}, outside(e, side)
		}
		indices[i] = (index + side) % side
	}
	s := selection{offsets: indices, listed: true}
	if len(indices) > 1 {
		s.shape = v.view()
	}
	return s, nil
}

// span is listed for a range.
func (ev *evaluator) span(e *problem.Expr, side int) (s selection, err error) {
	bounds := [3]int{0, side, 1}
	for i, arg := range e.Args {
		if arg == nil {
			continue
		}
		if bounds[i], err = ev.integer(arg); err != nil {
			return s, err
		}
		if bounds[i] < 0 && i < 2 {
			bounds[i] += side
		}
	}
	start, stop, step := bounds[0], bounds[1], bounds[2]
	switch {
	case step < 1:
		return s, errors.New("the step must be at least 1")
	case start < 0 || stop > side || start >= stop:
		return s, outside(e, side)
	}
	for i := start; i < stop; i += step {
		s.offsets = append(s.offsets, i)
	}
	s.shape = []int{len(s.offsets)}
	return s, nil
}
