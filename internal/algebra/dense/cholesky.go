package dense

import "math"

// Cholesky overwrites the symmetric A, given by its lower triangle, with the lower triangular L of
// A = L·Lᵀ. It reports false, and leaves A spoilt, if A is not positive definite to working precision.
func Cholesky(a Matrix) bool {
	require(a.Rows == a.Cols && a.valid())
	if !factor(a) {
		return false
	}
	for i := range a.Rows {
		clear(a.Row(i)[i+1:])
	}
	return true
}

// CholeskySolve overwrites x with A⁻¹·x, given the factor that [Cholesky] made of A.
func CholeskySolve(l Matrix, x []float64) {
	Trsv(N, l, x)
	Trsv(T, l, x)
}

func factor(a Matrix) bool {
	n := a.Rows
	if n <= maxTileCols {
		return factorSmall(a)
	}
	split := min(roundUp(n/2, lineFloats), directSolve)
	corner, below, rest := a.Slice(0, split, 0, split), a.Slice(split, n, 0, split), a.Slice(split, n, split, n)
	if !factor(corner) {
		return false
	}
	Trsm(Right, T, corner, below)
	newGram(-1, operand{below, N}, 1, rest).threaded()
	return factor(rest)
}

// factorSmall goes column by column, since the elements of a column do not wait for each other.
func factorSmall(a Matrix) bool {
	for j := range a.Rows {
		known, pivot := a.Row(j)[:j], 0.0
		for i := j; i < a.Rows; i++ {
			row := a.Row(i)
			sum := row[j]
			for k, v := range known {
				sum -= v * row[k]
			}
			if i == j {
				if pivot = math.Sqrt(sum); !(pivot > 0) || math.IsInf(pivot, 1) {
					return false
				}
			}
			row[j] = sum / pivot
		}
	}
	return true
}
