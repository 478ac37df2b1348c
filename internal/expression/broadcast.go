package expression

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/linop"
)

// view returns the axes that count.
func (v *value) view() []int {
	if v.oriented {
		return v.shape
	}
	return v.axes()
}

// orientedAs returns v in a shape whose axes of length one count.
func (v *value) orientedAs(shape []int) *value {
	result := v.reshaped(shape...)
	result.oriented = result.size() > 1 && slices.Contains(shape, 1)
	return result
}

// commonShape applies NumPy's rule: axes are matched from the last, and a length of one is repeated.
// It returns nil for shapes that do not match.
func commonShape(a, b []int) []int {
	if len(a) < len(b) {
		a, b = b, a
	}
	common := slices.Clone(a)
	for i, n := range b {
		switch side := &common[len(a)-len(b)+i]; {
		case *side == 1:
			*side = n
		case n != 1 && n != *side:
			return nil
		}
	}
	return common
}

// readings returns the shapes that two arrays of several entries broadcast from. Unless one is
// oriented, only the smaller is repeated, so that two vectors of different lengths stay an error. It is
// read as it is stored if that fits, so a column of a table stays a column.
func readings(a, b *value) (first, second []int, ok bool) {
	if a.oriented || b.oriented {
		return a.view(), b.view(), commonShape(a.view(), b.view()) != nil
	}
	if a.size() < b.size() {
		second, first, ok = readings(b, a)
		return first, second, ok
	}
	for _, shape := range [][]int{b.shape, b.axes()} {
		if slices.Equal(commonShape(a.axes(), shape), a.axes()) {
			return a.axes(), shape, true
		}
	}
	return nil, nil, false
}

// alike reports whether two values have one shape.
func alike(a, b *value) bool { return slices.Equal(a.view(), b.view()) }

// conform gives two values one shape.
func conform(a, b *value) (_, _ *value, err error) {
	if a, err = a.densified(); err != nil {
		return nil, nil, err
	}
	if b, err = b.densified(); err != nil {
		return nil, nil, err
	}
	switch {
	case alike(a, b):
		return a, b, nil
	case a.size() == 1:
		a, err = a.repeatedLike(b)
		return a, b, err
	case b.size() == 1:
		b, err = b.repeatedLike(a)
		return a, b, err
	}
	first, second, ok := readings(a, b)
	if !ok {
		return nil, nil, mismatch(a, b)
	}
	shape := commonShape(first, second)
	if a, err = a.broadcast(first, shape); err == nil {
		b, err = b.broadcast(second, shape)
	}
	return a, b, err
}

func mismatch(a, b *value) error {
	if a.size() < b.size() && len(b.axes()) > 1 {
		a, b = b, a
	}
	switch {
	case a.oriented || b.oriented:
		return fmt.Errorf("the shapes %s and %s do not match", describe(a.view()), describe(b.view()))
	case len(a.axes()) == 2 && slices.Equal(b.axes(), a.axes()[:1]):
		return fmt.Errorf("%s does not match %s; to repeat a vector v as each column, write v[:, None]", a, b)
	}
	return fmt.Errorf("%s does not match %s", a, b)
}

// repeatedLike repeats a single number.
func (v *value) repeatedLike(other *value) (*value, error) {
	if err := v.checkNotTakenForArray(); err != nil {
		return nil, err
	}
	repeated, err := v.through(linop.Adjoint(linop.AxisSum(0, other.size(), v.len())), other.shape, v.complex)
	if err != nil {
		return nil, err
	}
	repeated.oriented = other.oriented
	return repeated, nil
}

// broadcast repeats v, read in one shape, until it has another.
func (v *value) broadcast(from, to []int) (_ *value, err error) {
	if v.size() != length(to, false) {
		places, from := []int{0}, append(slices.Repeat([]int{1}, len(to)-len(from)), from...)
		for axis, side := range to {
			longer := make([]int, 0, side*len(places))
			for _, place := range places {
				for i := range side {
					longer = append(longer, place*from[axis]+i%from[axis])
				}
			}
			places = longer
		}
		if v, err = v.pick(places, to); err != nil {
			return nil, err
		}
	}
	return v.orientedAs(to), nil
}

// combine applies an operation on pairs of entries, once its result is known to fit in memory.
func (ev *evaluator) combine(operation func(a, b *value) (*value, error), a, b *value) (*value, error) {
	if a.oriented || b.oriented {
		if err := ev.checkSize(commonShape(a.view(), b.view()), a.complex || b.complex); err != nil {
			return nil, err
		}
	}
	return operation(a, b)
}

// conformAll gives several values one shape.
func (c *call) conformAll(items []*value) (_ []*value, err error) {
	first := func(a, b *value) (*value, error) {
		a, _, err := conform(a, b)
		return a, err
	}
	whole := items[0]
	for _, item := range items[1:] {
		c.noteBroadcast(c.text, whole, item, false)
		if whole, err = c.combine(first, whole, item); err != nil {
			return nil, err
		}
	}
	conformed := make([]*value, len(items))
	for i, item := range items {
		if conformed[i], err = first(item, whole); err != nil {
			return nil, err
		}
	}
	return conformed, nil
}

// noteBroadcast warns where a vector is repeated over a matrix, and something else may be meant.
func (ev *evaluator) noteBroadcast(text string, a, b *value, isProduct bool) {
	if a.size() < b.size() {
		a, b = b, a
	}
	sides := a.axes()
	if a.oriented || b.oriented || len(sides) != 2 || len(b.axes()) != 1 || b.size() != sides[1] {
		return
	}
	switch _, reading, _ := readings(a, b); {
	case isProduct && a.isConstant() && !b.isConstant():
		ev.warnf("in %s, * acts on each entry, and a matrix product is written A @ x; to say that each column is scaled, write A * x[None, :]", text)
	case sides[0] == sides[1]:
		role := "row"
		if reading[len(reading)-1] == 1 {
			role = "column"
		}
		ev.warnf("in %s, a vector is repeated as each %s of a square matrix; to say which is meant, write v[None, :] for rows or v[:, None] for columns", text, role)
	}
}
