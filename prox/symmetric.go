package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// symmetric is what the functions of a symmetric matrix's eigenvalues share.
type symmetric struct {
	side          int
	eigen         dense.Eigen
	entries, work []float64
}

func (m *symmetric) check(n int) error { return checkShape(m.side, m.side, n) }

// part returns sign times the symmetric part of v, in scratch.
func (m *symmetric) part(v []float64, sign float64) dense.Matrix {
	s := dense.View(m.side, m.side, vector.Resize(&m.entries, len(v)))
	dense.Transpose(s, dense.View(m.side, m.side, v))
	vector.Axpby(s.Data, sign/2, s.Data, sign/2, v)
	return s
}

// skew writes the skew part of v, and returns the negated symmetric part, in scratch.
func (m *symmetric) skew(dst, v []float64) dense.Matrix {
	negated := m.part(v, -1)
	vector.Axpby(dst, 1, v, 1, negated.Data)
	return negated
}

// isOwnPart reports whether x is its symmetric part s, up to rounding.
func isOwnPart(x []float64, s dense.Matrix) bool {
	return math.Sqrt(vector.SquaredDistance(x, s.Data)) <= rounding*vector.Norm(x)
}

// rebuild follows eigen.Values. It sets s to the matrix with the given eigenvalues, none negative, in place
// of the largest ones, and zeros in place of the rest.
func (m *symmetric) rebuild(s dense.Matrix, values []float64) {
	if len(values) == 0 {
		s.Zero()
		return
	}
	factor := dense.View(len(values), m.side, vector.Resize(&m.work, m.side*m.side))
	m.eigen.Vectors(factor)
	for i, value := range values {
		simd.Scale(factor.Row(i), math.Sqrt(value), factor.Row(i))
	}
	dense.Syrk(dense.T, 1, factor, 0, s)
}

// isDefinite reports whether s + shift·I is positive definite, in far less time than an eigenvalue takes.
func (m *symmetric) isDefinite(s dense.Matrix, shift float64) bool {
	trial := dense.View(m.side, m.side, vector.Resize(&m.work, m.side*m.side))
	copy(trial.Data, s.Data)
	for i := range m.side {
		trial.Data[i*m.side+i] += shift
	}
	return dense.Cholesky(trial)
}

// inTriangle returns the place of entry (i, j) in a lower triangle that is stored by rows.
func inTriangle(i, j int) int { return expand.Triangle(i) + j }
