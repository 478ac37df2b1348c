package prox

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// isStored reports whether an operator is a dense or sparse matrix as such.
func isStored(a linop.Operator) bool {
	_, isDense := dense.Of(a)
	_, isSparse := a.(interface {
		RawCSR() (start []int, index []int32, values []float64)
	})
	return isDense || isSparse
}

// cheapEntries returns the matrix of an operator if that is stored or small, and otherwise nil.
func cheapEntries(a linop.Operator) *sparse.CSR {
	budget := 1 << 20
	if isStored(a) {
		budget = mostTabulated
	}
	m, _ := trait.Entries(a, budget)
	return m
}

func diagonalOf(q *sparse.CSR) []float64 {
	diagonal := make([]float64, q.Rows)
	for i := range diagonal {
		index, values := q.Row(i)
		for k, j := range index {
			if int(j) == i {
				diagonal[i] = values[k]
			}
		}
	}
	return diagonal
}

// A definiteTest reports whether a symmetric matrix is positive definite with another diagonal.
type definiteTest func(diagonal []float64) bool

// newDefiniteTest returns a test by Cholesky's method, or nil if the factor is too large.
func newDefiniteTest(q *sparse.CSR) definiteTest {
	n := q.Rows
	if n <= 64 || q.Nonzeros() >= n*n/8 {
		return denseDefiniteTest(dense.View(n, n, q.Dense()))
	}
	lower, positive := sparse.NewRows(n, n, q.Nonzeros()/2+n), make([]bool, n)
	for i := range n {
		index, values := q.Row(i)
		for k := 0; k < len(index) && int(index[k]) < i; k++ {
			lower.Append(int(index[k]), values[k])
		}
		lower.Append(i, 1)
		lower.EndRow()
		positive[i] = true
	}
	plan := cholesky.AnalyzeSymmetric(lower, positive, cholesky.Cost{Entries: mostTabulated, Flops: 5e10})
	if plan == nil {
		return nil
	}
	factor := plan.NewFactor()
	return func(diagonal []float64) bool {
		for i, value := range diagonal {
			lower.Values[lower.Start[i+1]-1] = value
		}
		return factor.Compute(lower.Values, nil) == 0
	}
}

func denseDefiniteTest(q dense.Matrix) definiteTest {
	trial := dense.New(q.Rows, q.Cols)
	return func(diagonal []float64) bool {
		dense.Copy(trial, q)
		for i, value := range diagonal {
			trial.Set(i, i, value)
		}
		return dense.Cholesky(trial)
	}
}

// isDominant reports whether no row's other entries outweigh its diagonal, which makes q semidefinite.
func isDominant(q *sparse.CSR, diagonal []float64) bool {
	for i, d := range diagonal {
		var sum float64
		_, values := q.Row(i)
		for _, value := range values {
			sum += math.Abs(value)
		}
		if sum > 2*d*(1+lastDigits) {
			return false
		}
	}
	return true
}

// convexify returns the least share of itself, within a factor of two, by which the diagonal of q must be
// raised to make q semidefinite, and that diagonal. The share is zero if q already is so up to arithmetic's
// rounding, infinite if five digits' rounding cannot explain it, and NaN if q is too large to factor.
func convexify(q *sparse.CSR) (share float64, raised []float64) {
	diagonal := diagonalOf(q)
	if isDominant(q, diagonal) {
		return 0, nil
	}
	isDefinite := newDefiniteTest(q)
	if isDefinite == nil {
		return math.NaN(), nil
	}
	floors, raised := noiseFloors(q, diagonal), make([]float64, q.Rows)
	raise := func(share float64) []float64 {
		for i, d := range diagonal {
			raised[i] = d + share*max(d, 0) + floors[i]
		}
		return raised
	}
	passes := func(share float64) bool {
		for i := range raise(share) {
			if diagonal[i] == 0 && floors[i] == 0 { // a row of zeros
				raised[i] = 1
			}
		}
		return isDefinite(raised)
	}
	lo, hi := semidefiniteSlack, min(3e-5*math.Sqrt(float64(q.Rows)), 1e-3)
	if passes(lo) {
		return 0, nil
	}
	if !passes(hi) {
		return inf, nil
	}
	for hi > 2*lo {
		if middle := math.Sqrt(lo * hi); passes(middle) {
			hi = middle
		} else {
			lo = middle
		}
	}
	return hi, raise(hi)
}

// noiseFloors returns the rounding of the largest diagonal entry for each row that can only be such rounding,
// since its own diagonal entry is too small for the others, and zero for the rest.
func noiseFloors(q *sparse.CSR, diagonal []float64) []float64 {
	floors, floor := make([]float64, q.Rows), max(lastDigits*maxOf(diagonal), math.SmallestNonzeroFloat64)
	for i, d := range diagonal {
		if d > floor {
			continue
		}
		index, values := q.Row(i)
		for k, j := range index {
			if d <= 0 || diagonal[j] > 0 && values[k]*values[k] > 2*d*diagonal[j] {
				floors[i] = floor
			}
		}
	}
	return floors
}

// symmetrized returns (Q + Qᵀ)/2, which is q itself if that is symmetric.
func symmetrized(q *sparse.CSR) *sparse.CSR {
	t := q.Transpose()
	if slices.Equal(q.Start, t.Start) && slices.Equal(q.Index, t.Index) && slices.Equal(q.Values, t.Values) {
		return q
	}
	return sparse.Sum(q, t).Scaled(0.5)
}

// nearlyEqual reports whether two matrices differ only by rounding beside their diagonals.
func nearlyEqual(a, b *sparse.CSR) bool {
	difference, diagonal := sparse.Sum(a, b.Scaled(-1)), diagonalOf(a)
	for i, d := range diagonal {
		index, values := difference.Row(i)
		for k, j := range index {
			if values[k]*values[k] > rounding*rounding*d*diagonal[j] {
				return false
			}
		}
	}
	return true
}
