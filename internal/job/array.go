package job

import (
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/linop"
)

// OperatorOf returns the operator of a matrix, without a copy.
func OperatorOf(a *nd.Array) linop.Operator {
	rows, cols, m := a.Shape[0], a.Shape[1], a.Sparse
	switch {
	case a.Operator != nil:
		return a.Operator
	case m != nil && a.Complex:
		return linop.ComplexSparse(rows, cols, m.Start, m.Index, m.Values, a.SparseImag)
	case m != nil:
		return linop.Sparse(rows, cols, m.Start, m.Index, m.Values)
	case a.Complex:
		return linop.ComplexDense(rows, cols, a.Data)
	}
	return linop.Dense(rows, cols, a.Data)
}

// MakeComplex gives a real array an imaginary part of zero.
func MakeComplex(a *nd.Array) {
	switch {
	case a.Complex:
	case a.Operator != nil:
		rows, cols := a.Operator.Dims()
		a.Operator = linop.Compose(linop.Adjoint(parts(rows)), linop.BlockDiagonal(a.Operator, a.Operator), parts(cols))
	case a.Sparse != nil:
		a.SparseImag = make([]float64, len(a.Sparse.Values))
	default:
		pairs := make([]float64, 2*len(a.Data))
		for i, v := range a.Data {
			pairs[2*i] = v
		}
		a.Data = pairs
	}
	a.Complex = true
}

// parts sorts n pairs into their real parts, followed by their imaginary ones.
func parts(n int) linop.Operator {
	order := make([]int, 2*n)
	for k := range order {
		order[k] = 2*(k%n) + k/n
	}
	return linop.Mask(2*n, order)
}
