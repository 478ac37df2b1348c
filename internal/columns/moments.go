package columns

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Moments returns the mean and the variance of each column of a real dense or canonical sparse
// matrix, under weights of the rows that sum to 1. It works on the differences from the heaviest
// row, so a baseline costs no digits, and a constant column has a variance of exactly zero.
func (a *Matrix) Moments(weights []float64) (means, variances []float64) {
	heaviest := slices.Index(weights, slices.Max(weights))
	m := moments{weights, make([]float64, a.Cols), make([]float64, a.Cols), make([]float64, a.Cols)}
	switch stored := a.storage.(type) {
	case *sparseMatrix:
		m.ofSparse(&stored.m, heaviest)
	case *denseMatrix:
		if stored.transposed {
			m.ofRows(stored.m, heaviest)
		} else {
			m.ofColumns(stored.m, heaviest)
		}
	}
	for j, mean := range m.sums {
		m.sums[j], m.squares[j] = m.origin[j]+mean, max(m.squares[j]-mean*mean, 0)
	}
	return m.sums, m.squares
}

// moments holds the weighted sums of each column's differences from origin, and of their squares.
type moments struct{ weights, origin, sums, squares []float64 }

func (m *moments) ofRows(a dense.Matrix, heaviest int) {
	overRows(a.Rows, a.Cols, func(lo, hi int) {
		moved, weighted := make([]float64, a.Cols), make([]float64, a.Cols)
		for j := lo; j < hi; j++ {
			m.origin[j] = a.At(j, heaviest)
			simd.OffsetClip(moved, a.Row(j), -m.origin[j], math.Inf(-1), math.Inf(1))
			simd.Mul(weighted, moved, m.weights)
			m.sums[j], m.squares[j] = simd.Sum(weighted), simd.Dot(weighted, moved)
		}
	})
}

func (m *moments) ofColumns(a dense.Matrix, heaviest int) {
	copy(m.origin, a.Row(heaviest))
	moved := make([]float64, a.Cols)
	for i, weight := range m.weights {
		simd.Axpby(moved, 1, a.Row(i), -1, m.origin)
		simd.Axpy(m.sums, weight, moved)
		simd.Mul(moved, moved, moved)
		simd.Axpy(m.squares, weight, moved)
	}
}

func (m *moments) ofSparse(a *sparse.CSR, heaviest int) {
	a.AddRow(m.origin, 1, heaviest)
	// The weights are added in one order, so a full column leaves exactly none for its zeros.
	stored, total := make([]float64, a.Cols), 0.0
	for i, weight := range m.weights {
		total += weight
		index, values := a.Row(i)
		for k, j := range index {
			moved := values[k] - m.origin[j]
			stored[j] += weight
			m.sums[j] += weight * moved
			m.squares[j] += weight * moved * moved
		}
	}
	for j, origin := range m.origin {
		m.sums[j] -= (total - stored[j]) * origin
		m.squares[j] += (total - stored[j]) * origin * origin
	}
}
