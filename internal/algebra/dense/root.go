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
	noise := float64(n+16) * 0x1p-51
	for i := range left {
		left[i] = max(a.At(i, i), 0)
	}
	for rank := range n {
		pivot := choosePivot(a, left, noise)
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
				// No entry of a semidefinite matrix exceeds this, but one that is all rounding may.
				limit := math.Sqrt(max(left[i]+noise*a.At(i, i), 0))
				row[i], left[i] = min(max(value, -limit), limit), max(left[i]-value*value, 0)
			}
		}
		left[pivot] = -1 // eliminated
	}
	return f
}

// choosePivot returns the largest of the diagonal entries left that have kept nearly the largest share of
// their first size, or −1 if none has kept more than noise.
func choosePivot(a Matrix, left []float64, noise float64) int {
	pivot, best := -1, 0.0
	for i, rest := range left {
		if rest > 0 {
			best = max(best, rest/a.At(i, i))
		}
	}
	for i, rest := range left {
		if rest > 0 && rest > max(best/16, noise)*a.At(i, i) && (pivot < 0 || rest > left[pivot]) {
			pivot = i
		}
	}
	return pivot
}
