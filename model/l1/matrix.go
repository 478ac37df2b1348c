package l1

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/linop"
)

// A matrix is an operator whose columns the solver can copy out. Its rows and columns are real
// ones: a complex matrix has two of each for each of its own.
type matrix interface {
	linop.Operator
	// gather sets dst to the columns of the listed entries of x, width columns for each.
	// Dense columns have their room already.
	gather(dst []column, entries []int32, width int)
	// rowSquares sets dst to the squared lengths of the rows, or reports that it cannot.
	rowSquares(dst []float64) bool
	// columnSquares sets dst, which is zero, to the squared lengths of the columns, or an estimate.
	columnSquares(dst []float64)
	// passWork returns the work of one product.
	passWork() float64
	// data returns what identifies the matrix in a checkpoint.
	data() []any
}

// A layout says how a matrix is stored.
type layout struct {
	opaque  bool // only products are known
	sparse  bool
	complex bool
}

// newMatrix checks an operator and finds the best access to it. A matrix's values are left for the
// first product to check, which saves a pass.
func newMatrix(a linop.Operator) (matrix, layout, error) {
	if a == nil {
		return nil, layout{}, linop.Check(a)
	}
	if m, ok := dense.Of(a); ok {
		return &denseMatrix{Operator: a, m: m}, layout{}, nil
	}
	rows, cols := a.Dims()
	switch raw := a.(type) {
	case rawSparse:
		if m := csrOf(raw, rows, cols); wellFormed(&m) {
			return newSparseMatrix(a, m, nil), layout{sparse: true}, nil
		}
	case rawComplex:
		rows, cols, pairs := raw.RawComplex()
		return &complexMatrix{a, dense.View(rows, 2*cols, pairs)}, layout{complex: true}, nil
	}
	if err := linop.Check(a); err != nil {
		return nil, layout{}, err
	}
	if raw, ok := a.(rawComplexSparse); ok {
		start, index, re, im := raw.RawComplexCSR()
		if im == nil {
			im = []float64{}
		}
		m := sparse.CSR{Rows: rows / 2, Cols: cols / 2, Start: start, Index: index, Values: re}
		return newSparseMatrix(a, m, im), layout{sparse: true, complex: true}, nil
	}
	if m, ok := dense.Of(linop.Adjoint(a)); ok {
		return &denseMatrix{Operator: a, m: m, transposed: true}, layout{}, nil
	}
	if raw, ok := linop.Adjoint(a).(rawSparse); ok {
		t := csrOf(raw, cols, rows)
		return newSparseMatrix(a, *t.Transpose(), nil), layout{sparse: true}, nil
	}
	return &operatorMatrix{a}, layout{opaque: true}, nil
}

// The methods by which the matrices of package linop show their entries.
type (
	rawComplex interface {
		RawComplex() (rows, cols int, pairs []float64)
	}
	rawSparse interface {
		RawCSR() (start []int, index []int32, values []float64)
	}
	rawComplexSparse interface {
		RawComplexCSR() (start []int, index []int32, re, im []float64)
	}
)

func csrOf(raw rawSparse, rows, cols int) sparse.CSR {
	start, index, values := raw.RawCSR()
	return sparse.CSR{Rows: rows, Cols: cols, Start: start, Index: index, Values: values}
}

// An operatorMatrix is known only by its products.
type operatorMatrix struct{ linop.Operator }

func (a *operatorMatrix) gather(dst []column, entries []int32, width int) {
	_, cols := a.Dims()
	unit := make([]float64, cols)
	for k := range dst {
		j := int(entries[k/width])*width + k%width
		unit[j] = 1
		a.Apply(dst[k].values, unit)
		unit[j] = 0
	}
}

func (a *operatorMatrix) rowSquares([]float64) bool { return false }

// columnSquares gives every column the mean, estimated from one random vector.
func (a *operatorMatrix) columnSquares(dst []float64) {
	rows, cols := a.Dims()
	z, image := probe.Vector(cols, 3, 1), make([]float64, rows)
	a.Apply(image, z)
	mean := simd.SumSquares(image) / simd.SumSquares(z)
	for j := range dst {
		dst[j] = mean
	}
}

// passWork guesses that of a fast transform, or of a dense product if that is less.
func (a *operatorMatrix) passWork() float64 {
	const transformWork = 100
	rows, cols := a.Dims()
	return min(float64(rows)*float64(cols), transformWork*float64(rows+cols))
}

func (a *operatorMatrix) data() []any { return nil }
