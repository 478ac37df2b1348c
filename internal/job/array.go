package job

import (
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/linop"
)

// operatorOf returns the operator of a matrix, without a copy.
func operatorOf(a *nd.Array) linop.Operator {
	rows, cols, m := a.Shape[0], a.Shape[1], a.Sparse
	switch {
	case m != nil && a.Complex:
		return linop.ComplexSparse(rows, cols, m.Start, m.Index, m.Values, a.SparseImag)
	case m != nil:
		return linop.Sparse(rows, cols, m.Start, m.Index, m.Values)
	case a.Complex:
		return linop.ComplexDense(rows, cols, a.Data)
	}
	return linop.Dense(rows, cols, a.Data)
}

func makeComplex(a *nd.Array) {
	switch {
	case a.Complex:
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
