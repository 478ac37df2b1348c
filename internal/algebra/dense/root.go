package dense

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// Root returns a new F with FᵀF = A, and as many rows as the rank of A, which is positive semidefinite
// and has both triangles. This is Cholesky's method with pivots. Each is judged beside its own diagonal
// entry, so the rank found does not depend on the units of the rows.
func Root(a Matrix) Matrix {
	n := a.Rows
	f, left, weights := New(n, n), make([]float64, n), make([]float64, n)
	for i := range left {
		left[i] = a.At(i, i)
	}
	for rank := range n {
		pivot, share := -1, float64(n+16)*0x1p-51
		for i, rest := range left {
			if rest > 0 && rest > share*a.At(i, i) {
				pivot, share = i, rest/a.At(i, i)
			}
		}
		if pivot < 0 {
			return f.Slice(0, rank, 0, n)
		}
		row := f.Row(rank)
		for k := range rank {
			weights[k] = f.At(k, pivot)
		}
		if copy(row, a.Row(pivot)); rank > 0 {
			Gemv(T, -1, f.Slice(0, rank, 0, n), weights[:rank], 1, row)
		}
		simd.Scale(row, 1/math.Sqrt(left[pivot]), row)
		for i, value := range row {
			if left[i] == -1 {
				row[i] = 0
			} else {
				left[i] = max(left[i]-value*value, 0)
			}
		}
		left[pivot] = -1 // eliminated
	}
	return f
}
