package linop

import "github.com/spida-solver/spida/internal/trait"

// Adjoint returns Aᵀ. For a complex operator that is the conjugate transpose.
func Adjoint(a Operator) Operator {
	if bad, ok := firstInvalid(a); ok {
		return bad
	}
	switch a := a.(type) {
	case *adjoint:
		return a.of
	case identity:
		return a
	case *scaled:
		return Scale(Adjoint(a.of), a.factor)
	}
	rows, cols := a.Dims()
	return &adjoint{shape{cols, rows}, a}
}

type adjoint struct {
	shape
	of Operator
}

func (a *adjoint) Apply(dst, x []float64)        { a.of.ApplyAdjoint(dst, x) }
func (a *adjoint) ApplyAdjoint(dst, y []float64) { a.of.Apply(dst, y) }
func (a *adjoint) NormBound() float64            { return normBound(a.of) }
func (a *adjoint) Check() error                  { return Check(a.of) }

func (a *adjoint) Grams() (r, c float64) {
	c, r = trait.Grams(a.of)
	return r, c
}
