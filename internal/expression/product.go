package expression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/linop"
)

// matrix returns the operator of a constant that is read as rows by cols.
func (v *value) matrix(rows, cols int) linop.Operator {
	switch s := v.sparse; {
	case s != nil && s.Operator != nil:
		return s.Operator
	case s != nil && v.complex:
		return linop.ComplexSparse(rows, cols, s.Sparse.Start, s.Sparse.Index, s.Sparse.Values, s.SparseImag)
	case s != nil:
		return linop.Sparse(rows, cols, s.Sparse.Start, s.Sparse.Index, s.Sparse.Values)
	case v.complex:
		return linop.ComplexDense(rows, cols, v.data)
	}
	return linop.Dense(rows, cols, v.data)
}

// asMatrix reads a value as a matrix with the given number of columns, where a vector is a row or a
// column as needed.
func (v *value) asMatrix(cols int) (_ *value, rows int, err error) {
	shape := v.axes()
	if len(shape) == 1 {
		v, err = v.densified()
		if shape = []int{1, shape[0]}; cols == 1 {
			slices.Reverse(shape)
		}
	}
	if err == nil && (len(shape) != 2 || shape[1] != cols) {
		err = fmt.Errorf("%s cannot multiply something with %d rows", v, cols)
		if shape[0] == cols {
			err = fmt.Errorf("%w; is it transposed?", err)
		}
	}
	return v, shape[0], err
}

// product returns the matrix product a @ b.
func (ev *evaluator) product(a, b *value) (*value, error) {
	if a.oriented || b.oriented {
		return ev.orientedProduct(a, b)
	}
	if !a.isConstant() {
		return ev.productFromRight(a, b)
	}
	b, err := b.densified()
	if err != nil {
		return nil, err
	}
	inner, width := b.axes()[0], b.size()/b.axes()[0]
	if len(b.axes()) > 2 {
		return nil, fmt.Errorf("a matrix cannot multiply %s", b)
	}
	a, rows, err := a.asMatrix(inner)
	if err != nil {
		return nil, err
	}
	shape := squeeze([]int{rows, width})
	if err := ev.checkSize(shape, true); err != nil {
		return nil, err
	}
	op := a.matrix(rows, inner)
	if !a.complex {
		return markUneven(b.throughReal(eachColumn(op, width), shape))
	}
	if width > 1 {
		return nil, errors.New("a complex matrix can only multiply a vector")
	}
	if b, err = b.asComplex(); err != nil {
		return nil, err
	}
	return markUneven(b.through(op, shape, true))
}

// orientedProduct is product where a factor is a row or a column by an index None.
func (ev *evaluator) orientedProduct(a, b *value) (*value, error) {
	left, right := a.view(), b.view()
	if len(left) > 2 || len(right) > 2 || left[len(left)-1] != right[0] {
		return nil, fmt.Errorf("a %s array cannot multiply a %s one", describe(left), describe(right))
	}
	shape := slices.Concat(left[:len(left)-1], right[1:])
	if right[0] == 1 && len(shape) == 2 {
		return ev.combine(multiply, a, b)
	}
	plain := func(v *value) *value {
		if v.oriented {
			return v.reshaped(v.axes()...)
		}
		return v
	}
	result, err := ev.product(plain(a), plain(b))
	if err != nil {
		return nil, err
	}
	return result.orientedAs(shape), nil
}

// productFromRight returns a @ b as the transpose of bᵀ @ aᵀ.
func (ev *evaluator) productFromRight(a, b *value) (_ *value, err error) {
	if !b.isConstant() {
		return nil, errTwoVariables
	}
	mismatch := fmt.Errorf("%s cannot multiply %s", a, b)
	if sides := a.axes(); len(sides) > 2 || sides[len(sides)-1] != b.axes()[0] {
		return nil, mismatch
	}
	if a, err = a.transposed(); err != nil {
		return nil, err
	}
	if b, err = b.transposed(); err != nil {
		return nil, err
	}
	if a, err = ev.product(b, a); err != nil {
		return nil, err
	}
	return a.transposed()
}

// eachColumn applies an operator to each column of a matrix.
func eachColumn(a linop.Operator, width int) linop.Operator {
	if width == 1 {
		return a
	}
	rows, cols := a.Dims()
	return linop.Compose(
		linop.Mask(rows*width, transposition(width, rows)), repeat(a, width), linop.Mask(cols*width, transposition(cols, width)))
}

// repeat applies an operator to each of count arrays that lie end to end.
func repeat(a linop.Operator, count int) linop.Operator {
	if count == 1 {
		return a
	}
	return linop.BlockDiagonal(slices.Repeat([]linop.Operator{a}, count)...)
}

// transposed does not conjugate. It leaves a vector as it is, unless that is oriented.
func (v *value) transposed() (*value, error) {
	shape := v.axes()
	switch {
	case len(shape) > 2:
		return nil, fmt.Errorf("%s has no transpose", v)
	case v.oriented && len(v.shape) == 2:
		return v.orientedAs([]int{v.shape[1], v.shape[0]}), nil
	case len(shape) == 1:
		return v, nil
	case v.sparse == nil:
		return v.pick(transposition(shape[0], shape[1]), []int{shape[1], shape[0]})
	case v.sparse.Operator != nil:
		t := linop.Adjoint(v.sparse.Operator)
		if v.complex {
			conjugate := func(n int) linop.Operator { return linop.Diagonal(slices.Repeat([]float64{1, -1}, n)) }
			t = linop.Compose(conjugate(shape[1]), t, conjugate(shape[0]))
		}
		return operatorValue(t, []int{shape[1], shape[0]}, v.complex), nil
	}
	t := &array.Array{Shape: []int{shape[1], shape[0]}, Complex: v.complex, Sparse: v.sparse.Sparse.Transpose()}
	if v.complex {
		imaginary := *v.sparse.Sparse
		imaginary.Values = v.sparse.SparseImag
		t.SparseImag = imaginary.Transpose().Values
	}
	return &value{shape: t.Shape, complex: t.Complex, sparse: t}, nil
}

func operatorValue(a linop.Operator, shape []int, isComplex bool) *value {
	return &value{shape: shape, complex: isComplex, sparse: &array.Array{Shape: shape, Complex: isComplex, Operator: a}}
}

func scaleSparse(v *value, factor float64) *value {
	if a := v.sparse.Operator; a != nil {
		return operatorValue(linop.Scale(a, factor), v.shape, v.complex)
	}
	scaled, entries := *v.sparse, *v.sparse.Sparse
	scaled.Sparse, scaled.SparseImag, entries.Values = &entries, slices.Clone(scaled.SparseImag), slices.Clone(entries.Values)
	vector.Scale(entries.Values, factor, entries.Values)
	vector.Scale(scaled.SparseImag, factor, scaled.SparseImag)
	return &value{shape: v.shape, complex: v.complex, sparse: &scaled}
}
