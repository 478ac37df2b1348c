package twofold

import "slices"

// A QR is the thin factorisation of a matrix whose columns come and go, by Gram-Schmidt and Givens
// rotations as in Daniel, Gragg, Kaufman and Stewart (Math. Comp. 1976).
type QR struct {
	Rows int
	// Q holds the orthonormal columns in a row, and R the columns of the triangle down to the diagonal.
	Q, R Vector
}

// Len returns the number of columns.
func (f *QR) Len() int { return f.Q.Len() / f.Rows }

// Basis returns column j of Q.
func (f *QR) Basis(j int) Vector { return f.Q[2*j*f.Rows:][:2*f.Rows] }

func (f *QR) triangle(j int) Vector { return f.R[j*(j+1):][:2*(j+1)] }

// Length returns the length of column j of the matrix.
func (f *QR) Length(j int) float64 { return f.triangle(j).Norm().Hi }

// Split sets c to Qᵀv, and replaces v by its part outside the span of Q.
func (f *QR) Split(c, v Vector) {
	clear(c)
	for range 2 { // The second pass takes out the rounding of the first.
		for j := range f.Len() {
			part := f.Basis(j).Dot(v)
			v.Axpy(part.Neg(), f.Basis(j))
			c.Set(j, c.At(j).Add(part))
		}
	}
}

// Append adds the column that Split has turned into c and v, which must not be zero.
func (f *QR) Append(c, v Vector) {
	length := v.Norm()
	f.R, f.Q = append(append(f.R, c...), length.Hi, length.Lo), append(f.Q, v...)
	f.Basis(f.Len() - 1).Scale(Of(1).Div(length))
}

// Delete removes column i.
func (f *QR) Delete(i int) {
	n := f.Len()
	for j := i + 1; j < n; j++ { // Column j moves left, so its last entry must be rotated away.
		above, below := f.triangle(j).At(j-1), f.triangle(j).At(j)
		length := above.Mul(above).Add(below.Mul(below)).Sqrt()
		cos, sin := above.Div(length), below.Div(length)
		rotate := func(u Vector, a int, v Vector, b int) {
			first, second := u.At(a), v.At(b)
			u.Set(a, cos.Mul(first).Add(sin.Mul(second)))
			v.Set(b, cos.Mul(second).Sub(sin.Mul(first)))
		}
		for later := j; later < n; later++ {
			rotate(f.triangle(later), j-1, f.triangle(later), j)
		}
		left, right := f.Basis(j-1), f.Basis(j)
		for row := range f.Rows {
			rotate(left, row, right, row)
		}
		copy(f.triangle(j-1), f.triangle(j))
	}
	f.Q, f.R = f.Q[:2*(n-1)*f.Rows], f.R[:(n-1)*n]
}

// Solve replaces c by R⁻¹c.
func (f *QR) Solve(c Vector) {
	for j := f.Len() - 1; j >= 0; j-- {
		c.Set(j, c.At(j).Div(f.triangle(j).At(j)))
		c[:2*j].Axpy(c.At(j).Neg(), f.triangle(j))
	}
}

// SolveTransposed replaces c by R⁻ᵀc.
func (f *QR) SolveTransposed(c Vector) {
	for j := range f.Len() {
		c.Set(j, c.At(j).Sub(c[:2*j].Dot(f.triangle(j))).Div(f.triangle(j).At(j)))
	}
}

// Without returns v without its number i.
func (v Vector) Without(i int) Vector { return slices.Delete(v, 2*i, 2*i+2) }
