package linop

import (
	"sync"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// Sparse returns a rows by cols matrix in compressed sparse row form: row i holds values[k] in
// column index[k], for start[i] ≤ k < start[i+1]. Entries at the same place add up. For compressed
// columns, take the [Adjoint] of the transpose.
//
// The operator has the method RawCSR() (start []int, index []int32, values []float64), by which
// solvers find the entries. A large matrix makes a transposed copy at its first ApplyAdjoint.
func Sparse(rows, cols int, start []int, index []int32, values []float64) Operator {
	if err := checkShape(rows, cols); err != nil {
		return invalid{err}
	}
	a := &sparseMatrix{m: sparse.CSR{Rows: rows, Cols: cols, Start: start, Index: index, Values: values}}
	a.transposed = sync.OnceValue(a.m.Transpose)
	return a
}

type sparseMatrix struct {
	m          sparse.CSR
	transposed func() *sparse.CSR
}

func (a *sparseMatrix) Dims() (rows, cols int) { return a.m.Rows, a.m.Cols }
func (a *sparseMatrix) Apply(dst, x []float64) { a.m.MulVec(dst, x) }
func (a *sparseMatrix) Check() error           { return a.m.Check() }

func (a *sparseMatrix) ApplyAdjoint(dst, y []float64) {
	if a.m.Shards() == 1 {
		a.m.MulTransVec(dst, y)
		return
	}
	a.transposed().MulVec(dst, y)
}

func (a *sparseMatrix) RawCSR() (start []int, index []int32, values []float64) {
	return a.m.Start, a.m.Index, a.m.Values
}
