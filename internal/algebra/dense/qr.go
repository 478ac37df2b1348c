package dense

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// tinySquare is the sum of squares under which underflow may have cost accuracy.
const tinySquare = 1e-280

// A qr is the scratch of a factorisation. The original A is always the current A times lowerᵀ.
type qr struct {
	lower, step                      Matrix
	lowers, steps, products, columns buffer
}

var qrs parallel.Pool[qr]

// Orthonormalize overwrites A, which has no more columns than rows, with the Q of A = Q·R.
// Q is orthonormal whatever the rank of A. Unless r is the zero Matrix, it receives the upper triangular R.
//
// It divides A by the Cholesky factor of AᵀA until that was well conditioned, which takes at most two
// passes up to a condition number of 1e8, and otherwise finishes with Householder reflections.
func Orthonormalize(a, r Matrix) {
	n := a.Cols
	require(a.Rows >= n && (r.Rows == 0 || r.Rows == n && r.Cols == n))
	q := qrs.Get()
	q.lower, q.step = q.lowers.matrix(r.Rows, r.Rows), q.steps.matrix(n, n)
	done, pass := false, 0
	for ; !done && pass < 3; pass++ {
		Syrk(T, 1, a, 0, q.step)
		spread := crossCosines(q.step)
		if math.IsNaN(spread) || !Cholesky(q.step) {
			break
		}
		Trsm(Right, T, q.step, a)
		q.record(pass)
		done = spread <= 0.5
	}
	if !done {
		q.householder(a)
		q.record(pass)
	}
	if r.Rows > 0 {
		Transpose(r, q.lower)
	}
	qrs.Put(q)
}

// crossCosines returns the Frobenius norm of the cosines between different columns, from their Gram
// matrix. At 1/2 or less, that has a condition number of at most 3 once its diagonal is scaled to one.
// It returns NaN if a column is too short to tell.
func crossCosines(gram Matrix) float64 {
	var sum float64
	for i := range gram.Rows {
		row := gram.Row(i)
		if row[i] < tinySquare {
			return math.NaN()
		}
		for j, v := range row[:i] {
			sum += v / row[i] * (v / gram.At(j, j))
		}
	}
	return math.Sqrt(2 * sum)
}

// record multiplies lower, if it is wanted, by the factor of a pass.
func (q *qr) record(pass int) {
	switch n := q.lower.Rows; {
	case n == 0:
	case pass == 0:
		Copy(q.lower, q.step)
	default:
		product := q.products.matrix(n, n)
		Gemm(N, N, 1, q.lower, q.step, 0, product)
		Copy(q.lower, product)
	}
}

// householder overwrites a with Q and step with Rᵀ. It works on aᵀ, where columns are contiguous.
func (q *qr) householder(a Matrix) {
	n := a.Cols
	columns, projections := q.columns.matrix(n, a.Rows), q.products.vector(n)
	Transpose(columns, a)
	reflectLater := func(j int) {
		v, later := columns.Row(j)[j:], columns.Slice(j+1, n, j, a.Rows)
		along := projections[:later.Rows]
		Gemv(N, 1, later, v, 0, along)
		Gemm(N, N, -1, View(later.Rows, 1, along), View(1, len(v), v), 1, later)
	}
	q.step.Zero()
	for j := range n {
		column := columns.Row(j)
		copy(q.step.Row(j), column[:j])
		clear(column[:j])
		q.step.Set(j, j, reflector(column[j:], 0))
		reflectLater(j)
	}
	for j := n - 1; j >= 0; j-- {
		reflectLater(j)
		v := columns.Row(j)[j:]
		simd.Scale(v, -v[0], v)
		v[0]++
	}
	Transpose(a, columns)
}

// reflector overwrites x with the v for which (I − v·vᵀ)·x is zero except at the pivot, and returns
// the element there.
func reflector(x []float64, pivot int) float64 {
	squares, unit := simd.SumSquares(x), 1.0
	if squares < tinySquare || squares > 1/tinySquare {
		unit = binade(simd.AbsMax(x))
		simd.Scale(x, 1/unit, x)
		squares = simd.SumSquares(x)
	}
	if squares == 0 {
		return 0
	}
	norm := math.Copysign(math.Sqrt(squares), x[pivot])
	x[pivot] += norm
	simd.Scale(x, 1/math.Sqrt(norm*x[pivot]), x)
	return -norm * unit
}

// binade returns a power of two near |x| whose reciprocal is finite. Dividing by it is exact.
func binade(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, min(max(exponent, -1020), 1020))
}
