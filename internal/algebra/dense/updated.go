package dense

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Factor is the Cholesky factor of a matrix that gains and loses a row and column at a time, each
// at the cost of about one solve (Golub and Van Loan, Matrix Computations, section 6.5). The zero
// Factor is that of an empty matrix.
type Factor struct {
	upper Matrix // R, where A = RᵀR; its lower triangle is arbitrary
	spare []float64
}

// Reset makes f the factor of the matrix of the given order whose lower triangle fill writes. If that
// is not positive definite to working precision, it reports false and leaves f empty.
func (f *Factor) Reset(order int, fill func(lower Matrix)) bool {
	f.upper.Resize(0)
	f.upper.Resize(order)
	fill(f.upper)
	if !Cholesky(f.upper) {
		f.upper.Resize(0)
		return false
	}
	mirror(f.upper)
	return true
}

// Append adds a last column, which it overwrites. The square of its pivot is raised to at least floor.
func (f *Factor) Append(column []float64, floor float64) {
	last := f.upper.Rows
	f.forward(column[:last])
	column[last] = math.Sqrt(max(column[last]-simd.SumSquares(column[:last]), floor))
	f.upper.Resize(last + 1)
	for i, v := range column {
		f.upper.Set(i, last, v)
	}
}

// Remove deletes row and column k.
func (f *Factor) Remove(k int) {
	r, last := f.upper, f.upper.Rows-1
	f.spare = append(f.spare[:0], r.Row(k)...)
	for i := range k {
		copy(r.Row(i)[k:], r.Row(i)[k+1:])
	}
	// Rotations fold the lost row into those below it, which move up and to the left.
	for i := k + 1; i <= last; i++ {
		row, lost := r.Row(i)[i:], f.spare[i:]
		length := math.Sqrt(row[0]*row[0] + lost[0]*lost[0])
		cos, sin := row[0]/length, lost[0]/length
		simd.Axpby(r.Row(i - 1)[i-1:last], cos, row, sin, lost)
		simd.Axpby(lost, cos, lost, -sin, row)
	}
	f.upper.Resize(last)
}

// Solve overwrites x with A⁻¹·x.
func (f *Factor) Solve(x []float64) {
	f.forward(x)
	for i := len(x) - 1; i >= 0; i-- {
		row := f.upper.Row(i)
		x[i] = (x[i] - simd.Dot(row[i+1:], x[i+1:])) / row[i]
	}
}

func (f *Factor) forward(x []float64) {
	for i := range x {
		row := f.upper.Row(i)
		x[i] /= row[i]
		simd.Axpy(x[i+1:], -x[i], row[i+1:])
	}
}

// Resize gives a square matrix that owns its memory another order. It keeps the elements that both
// orders have, and the others are arbitrary.
func (m *Matrix) Resize(order int) {
	if order > m.Stride {
		stride := (order+order/2+7)&^7 | 8 // An odd number of cache lines, so that rows do not share cache sets.
		grown := Matrix{Rows: m.Rows, Cols: m.Cols, Stride: stride, Data: Alloc(stride * stride)}
		Copy(grown, *m)
		*m = grown
	}
	m.Rows, m.Cols = order, order
}
