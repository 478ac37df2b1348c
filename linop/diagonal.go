package linop

import "github.com/spida-solver/spida/internal/algebra/vector"

// Identity returns the n by n identity.
func Identity(n int) Operator {
	if err := checkShape(n, n); err != nil {
		return invalid{err}
	}
	return identity{newOrthogonal(n)}
}

type identity struct{ orthogonal }

func (identity) Apply(dst, x []float64)        { copy(dst, x) }
func (identity) ApplyAdjoint(dst, y []float64) { copy(dst, y) }

// Diagonal returns the operator (Ax)ᵢ = dᵢ·xᵢ.
func Diagonal(d []float64) Operator { return &diagonal{shape{len(d), len(d)}, d} }

type diagonal struct {
	shape
	d []float64
}

func (a *diagonal) Apply(dst, x []float64)        { vector.Mul(dst, a.d, x) }
func (a *diagonal) ApplyAdjoint(dst, y []float64) { vector.Mul(dst, a.d, y) }
func (a *diagonal) NormBound() float64            { return vector.AbsMax(a.d) }
func (a *diagonal) Check() error                  { return checkFinite("the diagonal", a.d) }
