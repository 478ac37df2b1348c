package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// PSDCone returns the set of symmetric, positive semidefinite side by side matrices, stored in full.
// Its conjugate is the set of matrices whose symmetric part is negative semidefinite.
func PSDCone(side int) Function {
	c := &psdCone{side: side}
	return &pair{primal: c, dual: (*psdPolar)(c), serial: true, check: func(n int) error { return checkShape(side, side, n) }}
}

type psdCone struct {
	side            int
	eigen           dense.Eigen
	symmetric, work []float64
}

// part returns sign times the symmetric part of v, in scratch.
func (c *psdCone) part(v []float64, sign float64) dense.Matrix {
	s := dense.View(c.side, c.side, vector.Resize(&c.symmetric, len(v)))
	dense.Transpose(s, dense.View(c.side, c.side, v))
	vector.Axpby(s.Data, sign/2, s.Data, sign/2, v)
	return s
}

// positivePart replaces the symmetric s by its projection onto the cone.
func (c *psdCone) positivePart(s dense.Matrix) {
	values, count := c.eigen.Values(s), 0
	for count < c.side && values[count] > 0 {
		count++
	}
	if count == 0 {
		s.Zero()
		return
	}
	factor := dense.View(count, c.side, vector.Resize(&c.work, c.side*c.side))
	c.eigen.Vectors(factor)
	for i := range count {
		simd.Scale(factor.Row(i), math.Sqrt(values[i]), factor.Row(i))
	}
	dense.Syrk(dense.T, 1, factor, 0, s)
}

func (c *psdCone) Value(x []float64) float64 {
	negated, slack := c.part(x, -1), rounding*vector.Norm(x)
	for i, v := range x {
		if !(math.Abs(v+negated.Data[i]) <= slack) {
			return inf
		}
	}
	return indicator(c.eigen.Largest(negated) <= slack)
}

func (c *psdCone) Reach(x []float64) float64 { return reachInCone(c.Value(x)) }

func (c *psdCone) Prox(dst, v []float64, _ float64) {
	s := c.part(v, 1)
	c.positivePart(s)
	copy(dst, s.Data)
}

type psdPolar psdCone

func (p *psdPolar) Value(y []float64) float64 {
	return indicator(p.eigen.Largest((*psdCone)(p).part(y, 1)) <= rounding*vector.Norm(y))
}

func (p *psdPolar) Reach(y []float64) float64 { return reachInCone(p.Value(y)) }

// Prox keeps the skew part of v, and the negative eigenvalues of its symmetric part.
func (p *psdPolar) Prox(dst, v []float64, _ float64) {
	c := (*psdCone)(p)
	negated := c.part(v, -1)
	vector.Axpby(dst, 1, v, 1, negated.Data)
	c.positivePart(negated)
	vector.Axpby(dst, 1, dst, -1, negated.Data)
}
