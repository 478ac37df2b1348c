package prox

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// An inverse solves least squares problems with a matrix A. Its methods may spoil their right-hand sides.
type inverse interface {
	// ridge writes the shortest d that minimises ‖Ad − r‖² + shift·‖d‖².
	ridge(d, r []float64, shift float64)
	// adjoint writes the shortest u that minimises ‖Aᵀu − y‖.
	adjoint(u, y []float64)
	// explains reports whether the remainder y − Aᵀu is only rounding, and may spoil it.
	explains(remainder, y []float64) bool
}

// newInverse takes the Gram matrix of the short side where that loses nothing, and A itself elsewhere.
func newInverse(a linop.Operator) inverse {
	if r, c := trait.Grams(a); r > 0 || c > 0 {
		return byGram{a, multiple(cmp.Or(r, c)), r > 0}
	}
	rows, cols := a.Dims()
	wide, side, flat, op := rows <= cols, min(rows, cols), a, dense.N
	if !wide {
		flat, op = linop.Adjoint(a), dense.T
	}
	product := linop.Compose(flat, linop.Adjoint(flat))
	if side > maxFactoredSide {
		return byGram{a, newConjugateGradients(product), wide}
	}
	var entries dense.Matrix
	if raw, ok := dense.Of(a); ok {
		entries = dense.New(side, side)
		dense.Syrk(op, 1, raw, 0, entries)
	} else {
		entries = tabulate(product)
	}
	gram := newSpectrum(entries)
	if trusted := trustedShare(side, rows+cols); !gram.isAbove(side, trusted) && rows*cols <= mostTabulated {
		if m := tabulate(flat); !gram.isAbove(gram.rank, trusted) || !gram.hasNullSpaceOf(m) {
			return newBySingularValues(m, wide, isStored(a))
		}
	}
	return byGram{a, onRange{gram}, wide}
}

// mostTabulated is the most entries that are written out for a decomposition.
const mostTabulated = 1 << 25

// trustedShare returns the least eigenvalue, as a share of the largest, that is not worth finding again by
// Jacobi's method on count vectors of the given length. The dearer that is, the fewer digits are asked for.
func trustedShare(count, length int) float64 {
	if count*count*length <= 1<<25 {
		return 1e-6
	}
	return 1e-9
}

// hasNullSpaceOf reports whether the eigenvectors of MMᵀ that count as zero are null vectors of Mᵀ, and not
// lost to squaring or to units.
func (s *spectrum) hasNullSpaceOf(m dense.Matrix) bool {
	if s.rank == 0 {
		return true
	}
	rows, columns := make([]float64, m.Rows), columnSquares(m)
	for i := range rows {
		rows[i] = simd.SumSquares(m.Row(i))
	}
	if max(spread(rows), spread(columns)) > 1e8 {
		return false
	}
	for i := s.rank; i < m.Rows; i++ {
		if dense.Gemv(dense.T, 1, m, s.vectors.Row(i), 0, columns); vector.Norm(columns) > 1e-13*math.Sqrt(s.values[0]) {
			return false
		}
	}
	return true
}

func columnSquares(m dense.Matrix) []float64 {
	squares := make([]float64, m.Cols)
	for i := range m.Rows {
		simd.AddSquares(squares, m.Row(i))
	}
	return squares
}

// spread returns the ratio of the largest of the positive numbers to the least.
func spread(v []float64) float64 {
	least, most := inf, 0.0
	for _, x := range v {
		if x > 0 {
			least, most = min(least, x), max(most, x)
		}
	}
	return most / least
}

// byGram solves with AAᵀ if wide, and otherwise with AᵀA.
type byGram struct {
	a    linop.Operator
	gram resolvent
	wide bool
}

func (g byGram) ridge(d, r []float64, shift float64) {
	if g.wide {
		g.gram.solve(r, shift)
		g.a.ApplyAdjoint(d, r)
		return
	}
	g.a.ApplyAdjoint(d, r)
	g.gram.solve(d, shift)
}

func (g byGram) adjoint(u, y []float64) {
	if g.wide {
		g.a.Apply(u, y)
		g.gram.solve(u, 0)
		return
	}
	g.gram.solve(y, 0)
	g.a.Apply(u, y)
}

func (byGram) explains(remainder, y []float64) bool {
	return vector.Norm(remainder) <= solveSlack*vector.Norm(y)
}

// bySingularValues is A = leftᵀ·diag(values)·right.
type bySingularValues struct {
	values, weights []float64
	left, right     dense.Matrix
}

// newBySingularValues is given A if wide, and otherwise Aᵀ. A is not zero. Unless the entries are
// exact, values under the rounding of the largest are those of a fast transform's errors.
func newBySingularValues(m dense.Matrix, wide, exact bool) *bySingularValues {
	s := new(bySingularValues)
	if s.values, s.left, s.right = svt.Graded(m); !wide {
		s.left, s.right = s.right, s.left
	}
	rank := len(s.values)
	for !exact && rank > 1 && s.values[rank-1] < lastDigits*s.values[0] {
		rank--
	}
	s.values, s.weights = s.values[:rank], make([]float64, rank)
	s.left, s.right = s.left.Slice(0, rank, 0, s.left.Cols), s.right.Slice(0, rank, 0, s.right.Cols)
	return s
}

func (s *bySingularValues) solve(dst []float64, to dense.Matrix, v []float64, from dense.Matrix, shift float64) {
	dense.Gemv(dense.N, 1, from, v, 0, s.weights)
	for i, value := range s.values {
		s.weights[i] /= value + shift/value
	}
	dense.Gemv(dense.T, 1, to, s.weights, 0, dst)
}

func (s *bySingularValues) ridge(d, r []float64, shift float64) {
	s.solve(d, s.right, r, s.left, shift)
}
func (s *bySingularValues) adjoint(u, y []float64) { s.solve(u, s.left, y, s.right, 0) }

// explains looks at what y has outside the right vectors, and holds each entry to the size of its terms.
func (s *bySingularValues) explains(remainder, y []float64) bool {
	if len(s.values) == len(y) {
		return true
	}
	copy(remainder, y)
	dense.Gemv(dense.N, 1, s.right, y, 0, s.weights)
	dense.Gemv(dense.T, -1, s.right, s.weights, 1, remainder)
	for i := range s.weights {
		s.weights[i] = 0
		for j, entry := range s.right.Row(i) {
			s.weights[i] += math.Abs(entry * y[j])
		}
	}
	for j, miss := range remainder {
		var size float64
		for i, weight := range s.weights {
			size += weight * math.Abs(s.right.At(i, j))
		}
		if !(math.Abs(miss) <= solveSlack*size) {
			return false
		}
	}
	return true
}
