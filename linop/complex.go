package linop

import (
	"cmp"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// ComplexDense returns a rows by cols matrix of complex numbers, given as pairs, row after row.
// As a real operator it is twice as large each way.
//
// The operator has the method RawComplex() (rows, cols int, pairs []float64), by which solvers
// find the entries.
func ComplexDense(rows, cols int, pairs []float64) Operator {
	if err := checkShape(rows, cols); err != nil {
		return invalid{err}
	}
	if 2*float64(rows)*float64(cols) != float64(len(pairs)) {
		return invalidf("a complex %d by %d matrix cannot be made of %d numbers", rows, cols, len(pairs))
	}
	return &complexDense{shape: shape{2 * rows, 2 * cols}, pairs: pairs}
}

// complexDense runs real kernels along its rows, so that each product reads the matrix once.
type complexDense struct {
	shape
	pairs   []float64
	scratch []float64
}

func (a *complexDense) RawComplex() (rows, cols int, pairs []float64) {
	return a.rows / 2, a.cols / 2, a.pairs
}

func (a *complexDense) Check() error { return checkFinite("the complex matrix", a.pairs) }

type complexArgs struct {
	*complexDense
	dst, src []float64
}

var (
	complexRows = vector.NewLoop(func(a *complexArgs, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := a.pairs[i*a.cols:][:a.cols]
			a.dst[2*i], a.dst[2*i+1] = simd.Dot(row, a.src[:a.cols]), simd.Dot(row, a.src[a.cols:])
		}
	})
	complexColumns = vector.NewLoop(func(a *complexArgs, lo, hi int) {
		lo, hi = lo*complexBand, min(hi*complexBand, a.cols)
		byReal, byImaginary := a.dst[lo:hi], a.scratch[lo:hi]
		clear(byReal)
		clear(byImaginary)
		for i := range a.rows / 2 {
			row := a.pairs[i*a.cols+lo:]
			simd.Axpy(byReal, a.src[2*i], row)
			simd.Axpy(byImaginary, a.src[2*i+1], row)
		}
		for j := 0; j < len(byReal); j += 2 {
			byReal[j], byReal[j+1] = byReal[j]+byImaginary[j+1], byImaginary[j]-byReal[j+1]
		}
	})
)

// complexBand is the fewest numbers of a row that a thread takes in the adjoint.
const complexBand = 512

func (a *complexDense) Apply(dst, x []float64) {
	// A row times conj(x) is the real part, and a row times x with its parts swapped the imaginary.
	both := vector.Resize(&a.scratch, 2*a.cols)
	for j := 0; j < a.cols; j += 2 {
		both[j], both[j+1], both[a.cols+j], both[a.cols+j+1] = x[j], -x[j+1], x[j+1], x[j]
	}
	complexRows.Run(a.rows/2, a.cols, complexArgs{a, dst, both})
}

func (a *complexDense) ApplyAdjoint(dst, y []float64) {
	vector.Resize(&a.scratch, 2*a.cols)
	complexColumns.Run((a.cols+complexBand-1)/complexBand, complexBand*a.rows/2, complexArgs{a, dst, y})
}

// ComplexSparse returns a [Sparse] matrix of complex numbers, whose real and imaginary parts share
// their places. As a real operator it is twice as large each way.
//
// The operator has the method RawComplexCSR() (start []int, index []int32, re, im []float64), by
// which solvers find the entries.
func ComplexSparse(rows, cols int, start []int, index []int32, re, im []float64) Operator {
	if err := checkShape(rows, cols); err != nil {
		return invalid{err}
	}
	return &complexSparse{shape{2 * rows, 2 * cols}, start, index, re, im}
}

type complexSparse struct {
	shape
	start  []int
	index  []int32
	re, im []float64
}

func (a *complexSparse) RawComplexCSR() (start []int, index []int32, re, im []float64) {
	return a.start, a.index, a.re, a.im
}

func (a *complexSparse) Check() error {
	part := func(values []float64) error { return Check(Sparse(a.rows/2, a.cols/2, a.start, a.index, values)) }
	return cmp.Or(part(a.re), part(a.im))
}

type complexSparseArgs struct {
	*complexSparse
	dst, x []float64
}

var complexSparseRows = vector.NewLoop(func(a *complexSparseArgs, lo, hi int) {
	for i := lo; i < hi; i++ {
		var re, im float64
		for k := a.start[i]; k < a.start[i+1]; k++ {
			x := a.x[2*int(a.index[k]):][:2]
			re += a.re[k]*x[0] - a.im[k]*x[1]
			im += a.re[k]*x[1] + a.im[k]*x[0]
		}
		a.dst[2*i], a.dst[2*i+1] = re, im
	}
})

func (a *complexSparse) Apply(dst, x []float64) {
	complexSparseRows.Run(a.rows/2, 1+4*len(a.index)/max(1, a.rows), complexSparseArgs{a, dst, x})
}

func (a *complexSparse) ApplyAdjoint(dst, y []float64) {
	clear(dst)
	for i := range a.rows / 2 {
		re, im := y[2*i], y[2*i+1]
		for k := a.start[i]; k < a.start[i+1]; k++ {
			out := dst[2*int(a.index[k]):][:2]
			out[0] += a.re[k]*re + a.im[k]*im
			out[1] += a.re[k]*im - a.im[k]*re
		}
	}
}
