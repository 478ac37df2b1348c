package prox

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/linop"
)

// maxFactoredSide is the largest matrix that is diagonalised. That takes about a second, once, and
// then serves every step size.
const maxFactoredSide = 1500

// A resolvent solves systems with a positive semidefinite Q. It keeps nothing from one call to the
// next, so that a resumed run repeats an unbroken one.
type resolvent interface {
	// solve replaces v by (Q + shift·I)⁻¹v. With shift zero, it applies the pseudo-inverse.
	solve(v []float64, shift float64)
}

// multiple is Q = wI, for w > 0.
type multiple float64

func (w multiple) solve(v []float64, shift float64) { vector.Scale(v, 1/(float64(w)+shift), v) }

// spectrum is Q by its eigenvalues, from the largest down, and its eigenvectors, as rows.
type spectrum struct {
	values  []float64
	vectors dense.Matrix
	// rank counts the eigenvalues above rounding.
	rank    int
	weights []float64
}

func newSpectrum(q dense.Matrix) *spectrum {
	var eigen dense.Eigen
	s := &spectrum{values: eigen.Values(q), vectors: dense.New(q.Rows, q.Rows), weights: make([]float64, q.Rows)}
	eigen.Vectors(s.vectors)
	for s.rank < q.Rows && s.values[s.rank] > s.values[0]*float64(q.Rows+16)*0x1p-52 {
		s.rank++
	}
	return s
}

func (s *spectrum) solve(v []float64, shift float64) { s.solveWithin(v, shift, len(s.values)) }

// solveWithin drops what v has outside the first count eigenvectors.
func (s *spectrum) solveWithin(v []float64, shift float64, count int) {
	if shift == 0 {
		count = s.rank
	}
	if count == 0 {
		clear(v)
		return
	}
	basis, weights := s.vectors.Slice(0, count, 0, len(v)), s.weights[:count]
	dense.Gemv(dense.N, 1, basis, v, 0, weights)
	for i := range weights {
		if i < s.rank {
			weights[i] /= s.values[i] + shift
		} else {
			weights[i] /= shift
		}
	}
	dense.Gemv(dense.T, 1, basis, weights, 0, v)
}

// damp writes (Q + shift·I)⁻¹Qv, without the product, whose rounding would swamp small eigenvalues.
func (s *spectrum) damp(dst, v []float64, shift float64) {
	if s.rank == 0 {
		clear(dst)
		return
	}
	basis, weights := s.vectors.Slice(0, s.rank, 0, len(v)), s.weights[:s.rank]
	dense.Gemv(dense.N, 1, basis, v, 0, weights)
	for i := range weights {
		weights[i] *= s.values[i] / (s.values[i] + shift)
	}
	dense.Gemv(dense.T, 1, basis, weights, 0, dst)
}

// onRange solves only on the range of Q, for a caller to whom the rest is magnified rounding.
type onRange struct{ *spectrum }

func (r onRange) solve(v []float64, shift float64) { r.solveWithin(v, shift, r.rank) }

// isAbove reports whether the first count eigenvalues exceed a share of the largest.
func (s *spectrum) isAbove(count int, share float64) bool {
	return count == 0 || s.values[count-1] > share*s.values[0]
}

// newGradedSpectrum finds the small eigenvalues of a Q in mixed units, from the singular values of its root.
func newGradedSpectrum(q dense.Matrix) *spectrum {
	n := q.Rows
	roots, _, vectors := svt.Graded(dense.Root(q))
	s := &spectrum{values: make([]float64, n), vectors: dense.New(n, n), rank: len(roots), weights: make([]float64, n)}
	if s.rank < n { // complete the basis
		basis := dense.New(n, n)
		dense.Transpose(basis.Slice(0, n, 0, s.rank), vectors)
		dense.Orthonormalize(basis, dense.Matrix{})
		dense.Transpose(s.vectors, basis)
	}
	dense.Copy(s.vectors.Slice(0, s.rank, 0, n), vectors)
	vector.Mul(s.values[:s.rank], roots, roots)
	return s
}

// tabulate returns the entries of an operator, by a product for each row.
func tabulate(a linop.Operator) dense.Matrix {
	rows, cols := a.Dims()
	m, unit := dense.New(rows, cols), make([]float64, rows)
	for i := range rows {
		unit[i] = 1
		a.ApplyAdjoint(m.Row(i), unit)
		unit[i] = 0
	}
	return m
}

// conjugateGradients is Q by its products.
type conjugateGradients struct {
	method iterate.ConjugateGradient
	shift  float64
	// indefinite is set once a direction of clearly negative curvature has been met.
	indefinite bool
}

func newConjugateGradients(q linop.Operator) *conjugateGradients {
	c := new(conjugateGradients)
	c.method = iterate.ConjugateGradient{LeastResidual: true, Apply: func(dst, x []float64) {
		q.Apply(dst, x)
		vector.Axpby(dst, 1, dst, c.shift, x)
	}}
	return c
}

func (c *conjugateGradients) solve(v []float64, shift float64) {
	const accuracy = 1e-13
	c.shift = shift
	c.indefinite = c.method.Solve(v, v, accuracy, 4*len(v)+20) || c.indefinite
}

const semidefiniteSlack = iterate.SemidefiniteSlack

// solveSlack is the residual that a linear system is forgiven, relative to the size of its terms.
const solveSlack = 1e-10
