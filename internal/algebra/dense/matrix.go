// Package dense is linear algebra on matrices stored by rows, built on package simd.
//
// Large operations use the threads of package parallel, and give the same bits on any number of them.
// None allocates once it has run on its largest shapes. A result must not overlap an operand.
// Shapes that do not fit are a programming error, and panic.
package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Matrix is a view of memory: element (i, j) is Data[i·Stride + j].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// An Op says whether a matrix is used as it is or transposed.
type Op bool

// N takes a matrix as it is, and T transposes it.
const N, T Op = false, true

// New returns a matrix of zeros, with no gap between its rows.
func New(rows, cols int) Matrix { return View(rows, cols, Alloc(rows*cols)) }

// View returns the matrix whose rows follow each other from the start of data.
func View(rows, cols int, data []float64) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Of returns the entries of a gonum matrix or of a dense operator, if holder is one.
func Of(holder any) (Matrix, bool) {
	raw, ok := holder.(interface{ RawMatrix() blas64.General })
	if !ok {
		return Matrix{}, false
	}
	g := raw.RawMatrix()
	return Matrix{Rows: g.Rows, Cols: g.Cols, Stride: g.Stride, Data: g.Data}, true
}

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set changes element (i, j).
func (m Matrix) Set(i, j int, value float64) { m.Data[i*m.Stride+j] = value }

// Row returns row i, without a copy.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride : i*m.Stride+m.Cols]
}

// Slice returns rows [top, bottom) and columns [left, right), without a copy.
func (m Matrix) Slice(top, bottom, left, right int) Matrix {
	require(0 <= top && top <= bottom && bottom <= m.Rows && 0 <= left && left <= right && right <= m.Cols)
	s := Matrix{Rows: bottom - top, Cols: right - left, Stride: m.Stride}
	if !s.empty() {
		s.Data = m.Data[top*m.Stride+left : (bottom-1)*m.Stride+right]
	}
	return s
}

// Zero sets every element to zero.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// Copy sets dst = src.
func Copy(dst, src Matrix) {
	require(dst.Rows == src.Rows && dst.Cols == src.Cols)
	for i := range dst.Rows {
		copy(dst.Row(i), src.Row(i))
	}
}

// Transpose sets dst = srcᵀ.
func Transpose(dst, src Matrix) {
	require(dst.Rows == src.Cols && dst.Cols == src.Rows && dst.valid() && src.valid())
	const block = 32 // both sides of a block stay in the first-level cache
	for i := 0; i < src.Rows; i += block {
		for j := 0; j < src.Cols; j += block {
			transpose(dst.Data[j*dst.Stride+i:], dst.Stride, src.Slice(i, min(i+block, src.Rows), j, min(j+block, src.Cols)))
		}
	}
}

func transpose(dst []float64, stride int, src Matrix) {
	rows, cols := src.Rows&^3, src.Cols&^3
	simd.TransposeQuads(dst, stride, src.Data, src.Stride, rows, cols)
	for j := cols; j < src.Cols; j++ {
		for i := range rows {
			dst[j*stride+i] = src.At(i, j)
		}
	}
	for i := rows; i < src.Rows; i++ {
		for j, v := range src.Row(i) {
			dst[j*stride+i] = v
		}
	}
}

// mirror copies the lower triangle of a square matrix to the upper one.
func mirror(m Matrix) {
	if n := m.Rows; n > 8 {
		half := roundUp(n/2, 4)
		mirror(m.Slice(0, half, 0, half))
		Transpose(m.Slice(0, half, half, n), m.Slice(half, n, 0, half))
		mirror(m.Slice(half, n, half, n))
		return
	}
	for i := range m.Rows {
		for j, v := range m.Row(i)[:i] {
			m.Set(j, i, v)
		}
	}
}

// scale multiplies x by factor. A factor of zero also clears NaNs.
func scale(x []float64, factor float64) {
	if factor == 0 {
		clear(x)
	} else if factor != 1 {
		simd.Scale(x, factor, x)
	}
}

func (m Matrix) empty() bool { return m.Rows == 0 || m.Cols == 0 }

// valid reports whether the kernels, which trust a shape, stay inside Data.
func (m Matrix) valid() bool {
	return m.empty() || m.Rows > 0 && m.Cols > 0 && m.Stride >= m.Cols && len(m.Data) >= (m.Rows-1)*m.Stride+m.Cols
}

func require(fits bool) {
	if !fits {
		panic("dense: the shapes do not fit")
	}
}

func ceilDiv(n, unit int) int { return (n + unit - 1) / unit }

func roundUp(n, unit int) int { return ceilDiv(n, unit) * unit }
