package simd

//go:generate go -C gen run ./matrix

// The kernels of this file serve package dense, which checks the shapes. They do not check strides
// against the lengths of slices.

// TileShape returns the most rows and columns of a [Tile] on the active path.
// The columns are three vectors wide, and as many rows fill one vector. On NEON a vector is two registers,
// so the sums take 24 of the 32, a row of B takes 6, and an element of A takes one.
func TileShape() (rows, cols int) {
	if active == avx512 {
		return 8, 24
	}
	return 4, 12
}

// A Tile is a product C = Alpha·A·B + Beta·C whose result fits in registers.
type Tile struct {
	// Element (i, p) of A is A[i·RowStep + p·DepthStep].
	A                  []float64
	RowStep, DepthStep int
	// B is a panel: Depth rows of the full tile width, defined up to the end of the last vector in use.
	B []float64
	// C has its rows Stride apart. It is not read if Beta is zero.
	C      []float64
	Stride int
	// Rows is a power of two. Cols and Depth are positive.
	Rows, Cols, Depth int
	Alpha, Beta       float64
	// Step p of the product prefetches the address Ahead + p·AheadStep, which need not be valid.
	// If Ahead is zero, it prefetches nothing new.
	Ahead, AheadStep uintptr
}

// multiplyTileGo computes the tile. An element's bits do not depend on its place in it.
func multiplyTileGo(t *Tile) {
	for i := 0; i < t.Rows; i += 2 {
		rows := min(2, t.Rows-i)
		for j := 0; j < t.Cols; j += 4 {
			sums := multiplyTwoByFour(t, i*t.RowStep, (rows-1)*t.RowStep, j)
			for r := range rows {
				c := t.C[(i+r)*t.Stride+j:][:min(4, t.Cols-j)]
				if t.Beta == 0 {
					clear(c)
				}
				for col := range c {
					c[col] = t.Alpha*sums[r][col] + t.Beta*c[col]
				}
			}
		}
	}
}

func multiplyTwoByFour(t *Tile, upper, toLower, col int) [2][4]float64 {
	var s00, s01, s02, s03, s10, s11, s12, s13 float64
	a, panel, step := t.A, t.B, t.DepthStep
	_, width := TileShape()
	for range t.Depth {
		a0, a1, b := a[upper], a[upper+toLower], panel[col:col+4:col+4]
		s00, s10 = s00+a0*b[0], s10+a1*b[0]
		s01, s11 = s01+a0*b[1], s11+a1*b[1]
		s02, s12 = s02+a0*b[2], s12+a1*b[2]
		s03, s13 = s03+a0*b[3], s13+a1*b[3]
		upper, col = upper+step, col+width
	}
	return [2][4]float64{{s00, s01, s02, s03}, {s10, s11, s12, s13}}
}

// packPanelsGo cuts a rows×cols matrix into panels of the tile width, which start panelStep apart in dst.
// It fills the last vector of each row with zeros.
func packPanelsGo(dst []float64, panelStep int, src []float64, stride, rows, cols int) {
	lanes, width := TileShape()
	for i := range rows {
		for j := 0; j < cols; j += width {
			row := dst[j/width*panelStep+i*width:]
			n := copy(row, src[i*stride+j:i*stride+min(j+width, cols)])
			clear(row[n : (n+lanes-1)/lanes*lanes])
		}
	}
}

// transposeQuadsGo writes the transpose of a matrix whose sides are multiples of four.
func transposeQuadsGo(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	for i := range rows {
		for j, v := range src[i*srcStride:][:cols] {
			dst[j*dstStride+i] = v
		}
	}
}

// substituteGo solves a small triangular system in place on the rows of a panel. Unknown i is the
// row at panel[first + i·step], and its equation has the coefficients t[corner + i·rowStep + j·colStep], j ≤ i.
func substituteGo(panel []float64, first, step int, t []float64, corner, rowStep, colStep, n int) {
	_, width := TileShape()
	for i := range n {
		row := panel[first+i*step:][:width]
		for j := range i {
			axpyGo(row, -t[corner+i*rowStep+j*colStep], panel[first+j*step:])
		}
		scaleGo(row, 1/t[corner+i*(rowStep+colStep)], row)
	}
}

// RowGroup is the number of rows that [DotRows] and [AddRows] take at a time.
const RowGroup = 8

// dotRowsGo sets y += alpha·A·x, for a matrix of groups·RowGroup rows.
func dotRowsGo(y []float64, alpha float64, a []float64, stride, groups int, x []float64) {
	for i := range groups * RowGroup {
		y[i] += alpha * dotGo(x, a[i*stride:])
	}
}

// addRowsGo sets y += alpha·Aᵀ·x, for a matrix of groups·RowGroup rows.
func addRowsGo(y []float64, alpha float64, a []float64, stride, groups int, x []float64) {
	for i := 0; i < groups*RowGroup; i += 2 {
		upper, lower := a[i*stride:][:len(y)], a[(i+1)*stride:][:len(y)]
		s, t := alpha*x[i], alpha*x[i+1]
		for j := range y {
			y[j] += s*upper[j] + t*lower[j]
		}
	}
}

// reflectSymmetricGo sets A −= v·wᵀ + w·vᵀ and then y = A·u, in one pass over the lower triangle of a
// symmetric matrix. Its side n is a multiple of four, and its 4×4 diagonal blocks are stored whole.
func reflectSymmetricGo(y, a []float64, stride, n int, v, w, u []float64) {
	for i := range n {
		row := a[i*stride:][:i+1]
		vi, wi, ui := v[i], w[i], u[i]
		var sum float64
		for j := range row {
			row[j] -= vi*w[j] + wi*v[j]
			sum += row[j] * u[j]
			y[j] += row[j] * ui
		}
		y[i] = sum
	}
}
