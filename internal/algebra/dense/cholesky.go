package dense

import "math"

// Cholesky overwrites the symmetric A, given by its lower triangle, with the lower triangular L of
// A = L·Lᵀ. It reports false, and leaves A spoilt, if A is not positive definite to working precision.
func Cholesky(a Matrix) bool { return ExtendCholesky(a, 0) }

// ExtendCholesky is [Cholesky] for an A whose first rows, as many as are known, are those of L already.
func ExtendCholesky(a Matrix, known int) bool {
	require(a.Rows == a.Cols && a.valid() && known <= a.Rows)
	if known == 0 && !factor(a) || known > 0 && known < a.Rows && !factorAfter(a, known) {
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
	return factor(a.Slice(0, split, 0, split)) && factorAfter(a, split)
}

// factorAfter factors the rows from split on, given the factor of those before.
func factorAfter(a Matrix, split int) bool {
	n := a.Rows
	corner, below, rest := a.Slice(0, split, 0, split), a.Slice(split, n, 0, split), a.Slice(split, n, split, n)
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
