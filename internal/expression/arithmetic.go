package expression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/linop"
)

func (ev *evaluator) arithmetic(e *problem.Expr) (*value, error) {
	result, err := ev.evaluate(e.Args[0])
	if err != nil {
		return nil, err
	}
	operations := map[string]func(a, b *value) (*value, error){"+": add, "-": subtract, "*": multiply, "/": divide, "@": ev.product}
	for i, sign := range e.Signs {
		operand, err := ev.evaluate(e.Args[i+1])
		if err != nil {
			return nil, err
		}
		if result, err = operations[sign](result, operand); err != nil {
			return nil, fmt.Errorf("%s: %w", e.Text, err)
		}
	}
	return result, nil
}

// conform gives two values one shape, by repeating one that is a single number.
func conform(a, b *value) (_, _ *value, err error) {
	if a, err = a.densified(); err != nil {
		return nil, nil, err
	}
	if b, err = b.densified(); err != nil {
		return nil, nil, err
	}
	switch {
	case slices.Equal(a.axes(), b.axes()):
	case a.size() == 1:
		a, err = a.repeated(b.shape)
	case b.size() == 1:
		b, err = b.repeated(a.shape)
	default:
		err = fmt.Errorf("%s does not match %s", a, b)
	}
	return a, b, err
}

func (v *value) repeated(shape []int) (*value, error) {
	if len(v.terms) > 0 {
		return nil, errors.New("a function's value is one number, and cannot be combined with an array")
	}
	return v.through(linop.Adjoint(linop.AxisSum(0, length(shape, false), v.len())), shape, v.complex)
}

func add(a, b *value) (*value, error) {
	a, b, err := conform(a, b)
	if err == nil && a.complex {
		b, err = b.asComplex()
	} else if err == nil && b.complex {
		a, err = a.asComplex()
	}
	if err != nil {
		return nil, err
	}
	sum := &value{shape: a.shape, complex: a.complex, data: a.data, parts: slices.Clone(a.parts), terms: slices.Concat(a.terms, b.terms)}
	if a.data == nil {
		sum.data = b.data
	} else if b.data != nil {
		sum.data = make([]float64, len(a.data))
		vector.Axpby(sum.data, 1, a.data, 1, b.data)
	}
	for _, p := range b.parts {
		i := slices.IndexFunc(sum.parts, func(q Part) bool { return q.Variable == p.Variable })
		switch {
		case i < 0:
			sum.parts = append(sum.parts, p)
		case p.Operator == nil && sum.parts[i].Operator == nil:
			sum.parts[i].Factor += p.Factor
		default:
			q := sum.parts[i]
			sum.parts[i] = Part{p.Variable, 1, linop.Sum(q.operator(a.len()), p.operator(a.len())), p.Uneven || q.Uneven}
		}
	}
	return sum, nil
}

func subtract(a, b *value) (*value, error) {
	b, err := b.densified()
	if err != nil {
		return nil, err
	}
	return add(a, b.times(-1))
}

var errTwoVariables = errors.New("both factors hold a variable, so the product is not linear; for squares, use sum_squares or quadratic")

// multiply returns the product of each pair of entries.
func multiply(a, b *value) (*value, error) {
	isNumber := func(v *value) bool { return v.isConstant() && len(v.data) == 1 }
	if !a.isConstant() || isNumber(b) {
		a, b = b, a
	}
	switch {
	case !a.isConstant():
		return nil, errTwoVariables
	case isNumber(a) && b.sparse != nil:
		return scaleSparse(b, a.data[0]), nil
	case isNumber(a):
		return b.times(a.data[0]), nil
	case len(a.axes()) == 2 && len(b.axes()) == 1 && b.size() > 1:
		return nil, fmt.Errorf("%s does not match %s; * acts on each entry, and a matrix product is written A @ x", a, b)
	}
	a, b, err := conform(a, b)
	if err != nil {
		return nil, err
	}
	if !a.complex {
		return markUneven(b.throughReal(linop.Diagonal(a.data), b.shape))
	}
	if b, err = b.asComplex(); err != nil {
		return nil, err
	}
	return markUneven(b.through(complexDiagonal(a.data), b.shape, true))
}

func complexDiagonal(pairs []float64) linop.Operator {
	n := len(pairs) / 2
	start, index, re, im := make([]int, n+1), make([]int32, n), make([]float64, n), make([]float64, n)
	for i := range n {
		start[i+1], index[i], re[i], im[i] = i+1, int32(i), pairs[2*i], pairs[2*i+1]
	}
	return linop.ComplexSparse(n, n, start, index, re, im)
}

func divide(a, b *value) (*value, error) {
	b, err := b.densified()
	switch {
	case err != nil:
		return nil, err
	case !b.isConstant() || b.complex:
		return nil, errors.New("the divisor must be real data, with no variable in it")
	case slices.Contains(b.data, 0):
		return nil, errors.New("the divisor holds a zero")
	}
	if a.isConstant() && len(a.data) == 1 && len(b.data) == 1 {
		return scalar(a.data[0] / b.data[0]), nil // exactly, since it may be a size
	}
	inverse := &value{shape: b.shape, data: make([]float64, len(b.data))}
	for i, divisor := range b.data {
		inverse.data[i] = 1 / divisor
	}
	return multiply(inverse, a)
}

// concatenate puts arrays end to end, as one vector.
func (ev *evaluator) concatenate(items []*value) (*value, error) {
	joined := &value{shape: []int{0}}
	for _, item := range items {
		joined.shape[0] += item.size()
		joined.complex = joined.complex || item.complex
	}
	if err := ev.checkSize(joined.shape, joined.complex); err != nil {
		return nil, err
	}
	data, at := make([]float64, joined.len()), 0
	for _, item := range items {
		var err error
		if joined.complex {
			if item, err = item.asComplex(); err != nil {
				return nil, err
			}
		}
		copy(data[at:], item.data)
		if n := item.len(); !item.isConstant() {
			moving := &value{parts: item.parts, terms: item.terms}
			if moving, err = moving.through(linop.Pad([]int{at}, []int{len(data) - at - n}, linop.Dirichlet, n), joined.shape, joined.complex); err != nil {
				return nil, err
			}
			if joined, err = add(joined, moving); err != nil {
				return nil, err
			}
		}
		at += item.len()
	}
	joined.data = data
	return joined, nil
}
