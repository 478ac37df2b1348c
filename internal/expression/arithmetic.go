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
	entrywise := map[string]func(a, b *value) (*value, error){"+": add, "-": subtract, "*": multiply, "/": divide}
	for i, sign := range e.Signs {
		operand, err := ev.evaluate(e.Args[i+1])
		if err != nil {
			return nil, err
		}
		if sign == "@" {
			result, err = ev.product(result, operand)
		} else {
			ev.noteBroadcast(e.Text, result, operand, sign == "*")
			result, err = ev.combine(entrywise[sign], result, operand)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.Text, err)
		}
	}
	return result, nil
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
	sum := &value{shape: a.shape, complex: a.complex, oriented: a.oriented, data: a.data, parts: slices.Clone(a.parts), terms: slices.Concat(a.terms, b.terms)}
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

var errTwoVariables = errors.New("both factors hold a variable, so the product is not linear; x'x is sum_squares(x), and x'Qx is 2 * quadratic(x, Q)")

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
	inverse := &value{shape: b.shape, oriented: b.oriented, data: make([]float64, len(b.data))}
	for i, divisor := range b.data {
		inverse.data[i] = 1 / divisor
	}
	return multiply(inverse, a)
}
