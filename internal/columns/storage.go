package columns

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/linop"
)

// A storage is an operator whose columns can be copied out. Its rows and columns are real
// ones: a complex matrix has two of each for each of its own.
type storage interface {
	linop.Operator
	// gather sets dst to the columns of the listed entries of x, width columns for each.
	// Dense columns have their room already.
	gather(dst []column, entries []int32, width int)
	// rowSquares sets dst, which is zero, to the squared lengths of the rows, or an estimate.
	rowSquares(dst []float64)
	// columnSquares does the same for the columns, once the rows are multiplied by rowScale, unless that is nil.
	columnSquares(dst, rowScale []float64)
	// passWork returns the work of one product.
	passWork() float64
	// data returns what identifies the matrix in a checkpoint.
	data() []any
}

// A layout says how a matrix is stored.
type layout struct {
	Opaque  bool // only products are known
	Sparse  bool
	Complex bool
}

// newStorage checks an operator and finds the best access to it. A matrix's values are left for the
// first product to check, which saves a pass.
func newStorage(a linop.Operator) (storage, layout, error) {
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
			return newSparseMatrix(a, m, nil), layout{Sparse: true}, nil
		}
	case rawComplex:
		rows, cols, pairs := raw.RawComplex()
		return &complexMatrix{a, dense.View(rows, 2*cols, pairs)}, layout{Complex: true}, nil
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
		return newSparseMatrix(a, m, im), layout{Sparse: true, Complex: true}, nil
	}
	if m, ok := dense.Of(linop.Adjoint(a)); ok {
		return &denseMatrix{Operator: a, m: m, transposed: true}, layout{}, nil
	}
	if raw, ok := linop.Adjoint(a).(rawSparse); ok {
		t := csrOf(raw, cols, rows)
		return newSparseMatrix(a, *t.Transpose(), nil), layout{Sparse: true}, nil
	}
	return &operatorMatrix{a}, layout{Opaque: true}, nil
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

// rowSquares trusts its estimate less than columnSquares, since a row that is scaled in error slows every step.
func (a *operatorMatrix) rowSquares(dst []float64) {
	_, cols := a.Dims()
	estimateSquares(dst, a.Apply, cols, nil, 1e6)
}

func (a *operatorMatrix) columnSquares(dst, rowScale []float64) {
	rows, _ := a.Dims()
	estimateSquares(dst, a.ApplyAdjoint, rows, rowScale, 1e3)
}

// estimateSquares finds the squared lengths of a map's rows from its products with a few random
// vectors, times scale. That is rough, so a row gets the mean unless it is off by the factor far.
func estimateSquares(dst []float64, apply func(dst, z []float64), n int, scale []float64, far float64) {
	const probes = 4
	image := make([]float64, len(dst))
	for seed := range uint64(probes) {
		z := probe.Vector(n, 3+seed, math.Sqrt(3.0/probes))
		if scale != nil {
			simd.Mul(z, z, scale)
		}
		apply(image, z)
		simd.Mul(image, image, image)
		simd.Axpy(dst, 1, image)
	}
	mean := simd.Sum(dst) / float64(len(dst))
	for i, squares := range dst {
		if mean/far < squares && squares < mean*far {
			dst[i] = mean
		}
	}
}

// passWork guesses that of a fast transform, or of a dense product if that is less.
func (a *operatorMatrix) passWork() float64 {
	const transformWork = 100
	rows, cols := a.Dims()
	return min(float64(rows)*float64(cols), transformWork*float64(rows+cols))
}

func (a *operatorMatrix) data() []any { return nil }
