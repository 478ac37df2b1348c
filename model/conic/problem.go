// Package conic solves convex quadratic and cone programs, by Newton steps with the cones' barrier
// as the kernel.
//
// [Solve] takes one [Problem]. For a series that differ only in their numbers, [Prepare] a [Solver].
package conic

import (
	"github.com/spida-solver/spida/internal/barrier"
	"github.com/spida-solver/spida/model/lp"
)

// A Problem is the convex program
//
//	minimise    ½⟨x, Px⟩ + ⟨Cost, x⟩ + Constant
//	subject to  RowLower ≤ Ax ≤ RowUpper,  Lower ≤ x ≤ Upper,  Gx + H ∈ Cones.
//
// A bound that is absent is infinite; one of magnitude 1e20 or more counts as that. A nil vector or a
// zero Matrix is absent. Solve changes none of the slices.
type Problem struct {
	// Maximize turns the problem into a maximisation. P must then be negative semidefinite.
	Maximize bool
	// P is symmetric and positive semidefinite. Give all of it, or either triangle.
	P        Matrix
	Cost     []float64
	Constant float64

	// A is the matrix of the linear rows.
	A                  Matrix
	RowLower, RowUpper []float64
	// Lower and Upper bound the columns. Unlike in package lp, a nil Lower is no bound.
	Lower, Upper []float64

	// The rows of Gx + H are dealt out to the Cones in order.
	G     Matrix
	H     []float64
	Cones []Cone

	// The names are optional, and are used in messages. RowNames are those of A.
	Name                  string
	RowNames, ColumnNames []string
}

// A Matrix is sparse, and stored by columns. It is package lp's, so that one matrix serves both.
type Matrix = lp.Matrix

// An Entry is one value of a matrix. Rows and columns count from zero.
type Entry = lp.Entry

// SparseMatrix returns the matrix with the given entries, which may come in any order.
func SparseMatrix(rows, cols int, entries []Entry) (Matrix, error) {
	return lp.SparseMatrix(rows, cols, entries)
}

// DenseMatrix returns the matrix that has the given rows.
func DenseMatrix(rows [][]float64) (Matrix, error) { return lp.DenseMatrix(rows) }

// A Cone holds some consecutive rows s of Gx + H.
type Cone struct {
	Kind Kind
	// Size is the number of rows, which is 3 for Exponential and Power. For Semidefinite it is the
	// order of the matrix.
	Size int
	// Exponent is a Power cone's α, in (0, 1).
	Exponent float64
	// Name is optional, and is used in messages.
	Name string
}

// A Kind is a family of cones.
type Kind int

// The kinds.
const (
	// SecondOrder is s₀ ≥ ‖(s₁, s₂, …)‖.
	SecondOrder Kind = iota + 1
	// Rotated is 2s₀s₁ ≥ ‖(s₂, s₃, …)‖², with s₀, s₁ ≥ 0.
	Rotated
	// Exponential is the closure of s₁·exp(s₀/s₁) ≤ s₂, with s₁ > 0.
	Exponential
	// Power is s₀^α·s₁^(1−α) ≥ |s₂|, with s₀, s₁ ≥ 0.
	Power
	// Semidefinite is S ⪰ 0. Its rows are S₀₀, √2·S₁₀, S₁₁, √2·S₂₀, √2·S₂₁, S₂₂, …: entry (i, j) with
	// j ≤ i is row i(i+1)/2 + j, and the factor makes ⟨s, z⟩ the trace of SZ.
	Semidefinite
)

// String returns the kind's name, such as "second-order".
func (k Kind) String() string { return barrier.Kind(k).String() }

// Rows returns how many rows of G the cone holds.
func (c Cone) Rows() int { return c.plain().Rows() }

func (c Cone) plain() barrier.Cone {
	return barrier.Cone{Kind: barrier.Kind(c.Kind), Size: c.Size, Exponent: c.Exponent}
}
