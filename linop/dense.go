package linop

import (
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
)

// Dense returns the rows by cols matrix whose entries are data, row after row.
// The operator has gonum's method RawMatrix() blas64.General, by which solvers find the entries.
func Dense(rows, cols int, data []float64) Operator {
	if err := checkShape(rows, cols); err != nil {
		return invalid{err}
	}
	if float64(rows)*float64(cols) != float64(len(data)) {
		return invalidf("a %d by %d matrix cannot be made of %d numbers", rows, cols, len(data))
	}
	return &denseMatrix{dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}}
}

// FromMatrix returns the operator of a gonum matrix. A *mat.Dense, a slice of one and its transpose
// are used in place; any other matrix is copied.
func FromMatrix(m mat.Matrix) Operator {
	switch m := m.(type) {
	case nil:
		return invalid{errNil}
	case mat.Transpose:
		return Adjoint(FromMatrix(m.Matrix))
	case *mat.Dense:
		if m == nil {
			return invalid{errNil}
		}
	}
	raw, ok := dense.Of(m)
	if !ok {
		if rows, cols := m.Dims(); rows == 0 || cols == 0 {
			return Dense(rows, cols, nil)
		}
		raw, _ = dense.Of(mat.DenseCopyOf(m))
	}
	return &denseMatrix{raw}
}

type denseMatrix struct{ m dense.Matrix }

func (a *denseMatrix) Dims() (rows, cols int)        { return a.m.Rows, a.m.Cols }
func (a *denseMatrix) Apply(dst, x []float64)        { dense.Gemv(dense.N, 1, a.m, x, 0, dst) }
func (a *denseMatrix) ApplyAdjoint(dst, y []float64) { dense.Gemv(dense.T, 1, a.m, y, 0, dst) }

func (a *denseMatrix) RawMatrix() blas64.General {
	return blas64.General{Rows: a.m.Rows, Cols: a.m.Cols, Stride: a.m.Stride, Data: a.m.Data}
}

func (a *denseMatrix) Check() error {
	if vector.FirstNonFinite(a.m.Data) < 0 {
		return nil
	}
	for i := range a.m.Rows {
		if j := vector.FirstNonFinite(a.m.Row(i)); j >= 0 {
			return fmt.Errorf("the matrix has %g in row %d, column %d, counted from 0", a.m.At(i, j), i, j)
		}
	}
	return nil
}
