package prox

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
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

// onRange solves only on the range of Q, for a caller to whom the rest is magnified rounding.
type onRange struct{ *spectrum }

func (r onRange) solve(v []float64, shift float64) { r.solveWithin(v, shift, r.rank) }

// tabulate returns the entries of a symmetric operator.
func tabulate(q linop.Operator) dense.Matrix {
	n, _ := q.Dims()
	m, unit := dense.New(n, n), make([]float64, n)
	for i := range n {
		unit[i] = 1
		q.Apply(m.Row(i), unit)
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
