// Package barrier solves quadratic and cone programs by Newton steps with the cones' barrier as the
// kernel: the interior-point form of the augmented Lagrangian scheme.
package barrier

import (
	"fmt"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A Problem is
//
//	minimise    ½⟨x, Px⟩ + ⟨Cost, x⟩ + Constant
//	subject to  RowLower ≤ A₁x ≤ RowUpper,  Lower ≤ x ≤ Upper,  A₂x + Offset ∈ Cones,
//
// where A₁ is the first len(RowLower) rows of A, and A₂ the rest. The caller has checked it: the
// matrices are canonical and finite, absent bounds are ±Inf, no bounds cross, and every vector has
// its full length. The solver keeps the slices, and changes none.
type Problem struct {
	// P is the lower triangle of a positive semidefinite matrix, or nil.
	P        *sparse.CSR
	Cost     []float64
	Constant float64

	A                  *sparse.CSR
	RowLower, RowUpper []float64
	Lower, Upper       []float64
	Offset             []float64
	Cones              []Cone
}

// Data lists the problem's numbers, to tie a checkpoint to them.
func (p *Problem) Data() []any {
	data := []any{p.Cost, p.Constant, p.A.Start, p.A.Index, p.A.Values, p.RowLower, p.RowUpper, p.Lower, p.Upper, p.Offset}
	if p.P != nil {
		data = append(data, p.P.Start, p.P.Index, p.P.Values)
	}
	cones := make([]float64, 0, 3*len(p.Cones))
	for _, c := range p.Cones {
		cones = append(cones, float64(c.Kind), float64(c.Size), c.Exponent)
	}
	return append(data, cones)
}

// A Cone holds consecutive rows. Package conic defines the kinds and their layout.
type Cone struct {
	Kind Kind
	// Size is the number of rows, or a semidefinite matrix's order.
	Size int
	// Exponent is a power cone's α.
	Exponent float64
}

// Rows returns how many rows the cone holds.
func (c Cone) Rows() int {
	if c.Kind == Semidefinite {
		return c.Size * (c.Size + 1) / 2
	}
	return c.Size
}

// A Kind is a family of cones.
type Kind int

// The kinds, which have the same numbers in package conic.
const (
	SecondOrder Kind = iota + 1
	Rotated
	Exponential
	Power
	Semidefinite
)

func (k Kind) String() string {
	if k < SecondOrder || k > Semidefinite {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return [...]string{"second-order", "rotated", "exponential", "power", "semidefinite"}[k-1]
}
