package prox

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// PSDCone returns the set of symmetric, positive semidefinite side by side matrices, stored in full.
// Its conjugate is the set of matrices whose symmetric part is negative semidefinite.
func PSDCone(side int) Function {
	m := &symmetric{side: side}
	return &pair{primal: psdCone{m}, dual: psdPolar{m}, serial: true, check: m.check}
}

// positivePart replaces the symmetric s by its projection onto the cone.
func (m *symmetric) positivePart(s dense.Matrix) {
	if m.isDefinite(s, 0) {
		return
	}
	values, count := m.eigen.Values(s), 0
	for count < m.side && values[count] > 0 {
		count++
	}
	m.rebuild(s, values[:count])
}

// isSemidefinite forgives s, which was made from x, the rounding of x.
func (m *symmetric) isSemidefinite(s dense.Matrix, x []float64) bool {
	size := vector.Norm(x)
	return size == 0 || m.isDefinite(s, rounding*size)
}

type psdCone struct{ *symmetric }

func (c psdCone) Value(x []float64) float64 {
	s := c.part(x, 1)
	return indicator(isOwnPart(x, s) && c.isSemidefinite(s, x))
}

func (c psdCone) Reach(x []float64) float64 { return reachInCone(c.Value(x)) }

func (c psdCone) Prox(dst, v []float64, _ float64) {
	s := c.part(v, 1)
	c.positivePart(s)
	copy(dst, s.Data)
}

func (c psdCone) expandCones(to *expand.Builder, x expand.Vector) {
	to.Semidefinite(c.side, to.Symmetric(x, c.side), inTriangle)
}

type psdPolar struct{ *symmetric }

func (p psdPolar) Value(y []float64) float64 { return indicator(p.isSemidefinite(p.part(y, -1), y)) }
func (p psdPolar) Reach(y []float64) float64 { return reachInCone(p.Value(y)) }

// Prox keeps the skew part of v, and the negative eigenvalues of its symmetric part.
func (p psdPolar) Prox(dst, v []float64, _ float64) {
	negated := p.skew(dst, v)
	p.positivePart(negated)
	vector.Axpby(dst, 1, dst, -1, negated.Data)
}

func (p psdPolar) expandCones(to *expand.Builder, y expand.Vector) {
	to.Semidefinite(p.side, y.SymmetricPart(p.side).Neg(), inTriangle)
}
