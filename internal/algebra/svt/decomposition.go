// Package svt thresholds singular values. [Decomposition] does so to rounding accuracy on every
// call. [Subspace] follows a slowly changing matrix through its products with a thin basis, at a
// small part of the cost. Neither forms a square matrix of the long side.
package svt

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const epsilon = 0x1p-52

// trusted is the smallest singular value, as a share of the largest, that is taken from the Gram
// matrix alone. Its error there is about epsilon/trusted of the largest.
const trusted = 1e-2

// A Decomposition finds singular values, and the singular vectors of the short side. It starts from
// the Gram matrix of that side, and refines the result when small values matter. The zero value is
// ready to use, and keeps its scratch space from call to call.
type Decomposition struct {
	eigen dense.Eigen
	// op turns the matrix into one that is not tall.
	op      dense.Op
	refined bool
	values  []float64
	vectors dense.Matrix // by rows

	gram, basis, rotated, joined, scaled, mapped buffer
	order                                        []int
}

// Values returns the singular values of a in descending order, each with an error of a few roundings
// of the largest. They are NaN if a is not finite. The slice is valid until the next call.
func (d *Decomposition) Values(a dense.Matrix) []float64 {
	a, unit := d.start(a)
	if n := len(d.values); n > 0 && d.values[n-1] < trusted*d.values[0] {
		d.refine(a)
	}
	simd.Scale(d.values, unit, d.values)
	return d.values
}

// Norm returns the largest singular value of a, which is NaN if a is not finite.
func (d *Decomposition) Norm(a dense.Matrix) float64 {
	if _, unit := d.start(a); len(d.values) > 0 {
		return unit * d.values[0]
	}
	return 0
}

// Apply sets dst = U·f(S)·Vᵀ for src = U·S·Vᵀ. dst may be src. f changes the descending singular
// values in place. It must keep their order and raise none, and it may be called more than once.
func (d *Decomposition) Apply(dst, src dense.Matrix, f func(values []float64)) {
	src, unit := d.start(src)
	if math.IsNaN(unit) {
		for i := range dst.Rows {
			simd.Scale(dst.Row(i), unit, src.Row(i))
		}
		return
	}
	// The Gram matrix is enough if f drops the doubtful values even at the top of their range.
	mapped, doubtful := d.mapped.vector(len(d.values)), len(d.values)
	for i, value := range d.values {
		if floor := trusted * d.values[0]; value < floor {
			value, doubtful = floor, min(doubtful, i)
		}
		mapped[i] = unit * value
	}
	if f(mapped); doubtful < len(mapped) && mapped[doubtful] > 0 {
		d.refine(src)
		simd.Scale(mapped, unit, d.values)
		f(mapped)
	}
	rank := countAbove(mapped, 0)
	if rank == 0 {
		dst.Zero()
		return
	}
	vectors := d.leading(rank)
	weights := d.rotate(vectors, src)
	for i := range rank {
		simd.Scale(weights.Row(i), mapped[i]/d.values[i], weights.Row(i))
	}
	if d.op == dense.N {
		dense.Gemm(dense.T, dense.N, 1, vectors, weights, 0, dst)
	} else {
		dense.Gemm(dense.T, dense.N, 1, weights, vectors, 0, dst)
	}
}

// start finds the singular values of a/unit, which it returns, from the Gram matrix. The unit is 1
// unless squares would overflow or vanish, and NaN if a is not finite.
func (d *Decomposition) start(a dense.Matrix) (scaled dense.Matrix, unit float64) {
	var largest float64
	for i := range a.Rows {
		largest = max(largest, simd.AbsMax(a.Row(i)))
	}
	if !(largest > 0 && largest <= math.MaxFloat64) {
		d.values = resize(d.values, min(a.Rows, a.Cols))
		clear(d.values)
		return a, 1 + 0*largest
	}
	scaled, unit = a, 1
	if largest < 1e-100 || largest > 1e100 {
		scaled, unit = d.scaled.matrix(a.Rows, a.Cols), Unit(largest)
		for i := range a.Rows {
			simd.Scale(scaled.Row(i), 1/unit, a.Row(i))
		}
	}
	d.fromMatrix(scaled)
	return scaled, unit
}

// Unit returns a power of two near a magnitude, whose inverse is finite too. Dividing by it is exact.
func Unit(magnitude float64) float64 {
	_, exponent := math.Frexp(magnitude)
	return math.Ldexp(1, min(max(exponent, -1000), 1000))
}

func (d *Decomposition) fromMatrix(a dense.Matrix) {
	d.op = dense.N
	if a.Rows > a.Cols {
		d.op = dense.T
	}
	short := min(a.Rows, a.Cols)
	gram := d.gram.matrix(short, short)
	dense.Syrk(d.op, 1, a, 0, gram)
	d.fromGram(gram)
}

func (d *Decomposition) fromGram(gram dense.Matrix) {
	d.values, d.refined = resize(d.values, gram.Rows), false
	for i, square := range d.eigen.Values(gram) {
		d.values[i] = math.Sqrt(max(square, 0))
	}
}

// leading returns the vectors of the count largest values, as rows.
func (d *Decomposition) leading(count int) dense.Matrix {
	if !d.refined {
		d.vectors = d.basis.matrix(count, len(d.values))
		d.eigen.Vectors(d.vectors)
	}
	return d.vectors.Slice(0, count, 0, len(d.values))
}

// rotate returns the coordinates of a's short side in the given vectors.
func (d *Decomposition) rotate(vectors, a dense.Matrix) dense.Matrix {
	rotated := d.rotated.matrix(vectors.Rows, max(a.Rows, a.Cols))
	dense.Gemm(dense.N, d.op, 1, vectors, a, 0, rotated)
	return rotated
}

// countAbove returns how many of the descending values exceed the threshold.
func countAbove(values []float64, threshold float64) int {
	for i, value := range values {
		if !(value > threshold) {
			return i
		}
	}
	return len(values)
}
