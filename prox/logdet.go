package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// LogDetBarrier returns f(X) = −log det X on the symmetric, positive definite side by side matrices, stored
// in full. Its conjugate is −side − log det(−S), where the symmetric part S of Y is negative definite.
func LogDetBarrier(side int) Function {
	m := &symmetric{side: side}
	return &pair{primal: logDetBarrier{m}, dual: logDetConjugate{m}, serial: true, check: m.check}
}

// barrier returns −log det s, and spoils s.
func (m *symmetric) barrier(s dense.Matrix) float64 {
	if !dense.Cholesky(s) {
		return inf
	}
	var sum float64
	for i := range m.side {
		sum -= 2 * math.Log(s.At(i, i))
	}
	return sum
}

// barrierProx replaces s by its proximal point. No eigenvalue is left so small that rounding could change its sign.
func (m *symmetric) barrierProx(s dense.Matrix, step float64) {
	values := m.eigen.Values(s)
	floor := positiveRoot(values[0], step) * float64(m.side) * 0x1p-51
	for i, value := range values {
		values[i] = max(positiveRoot(value, step), floor)
	}
	m.rebuild(s, values)
}

// addBarrier adds −log det X, given the lower triangle of X. The determinant is the largest product of
// the diagonal D of a triangular Z for which [X, Z; Zᵀ, D] is positive semidefinite.
func (m *symmetric) addBarrier(to *expand.Builder, x expand.Vector) {
	n, z := m.side, to.New(x.Len())
	to.Cost(logarithm(to, z.Pick(n, func(i int) int { return inTriangle(i, i) })).Neg())
	to.Semidefinite(2*n, expand.Stack(x, z), func(i, j int) int {
		switch {
		case i < n:
			return inTriangle(i, j)
		case j < n && j >= i-n, j == i:
			return x.Len() + inTriangle(j%n, i-n)
		}
		return -1
	})
}

type logDetBarrier struct{ *symmetric }

func (f logDetBarrier) Value(x []float64) float64 {
	s := f.part(x, 1)
	if !isOwnPart(x, s) {
		return inf
	}
	return f.barrier(s)
}

func (f logDetBarrier) Prox(dst, v []float64, step float64) {
	s := f.part(v, 1)
	f.barrierProx(s, step)
	copy(dst, s.Data)
}

func (f logDetBarrier) expandCones(to *expand.Builder, x expand.Vector) {
	f.addBarrier(to, to.Symmetric(x, f.side))
}

type logDetConjugate struct{ *symmetric }

func (f logDetConjugate) Value(y []float64) float64 {
	return f.barrier(f.part(y, -1)) - float64(f.side)
}

// Prox keeps the skew part of v. Adding that rounds the symmetric part, which gets a margin for it.
func (f logDetConjugate) Prox(dst, v []float64, step float64) {
	negated := f.skew(dst, v)
	f.barrierProx(negated, step)
	margin := 0x1p-52 * vector.Norm(dst)
	vector.Axpby(dst, 1, dst, -1, negated.Data)
	for i := range f.side {
		dst[i*f.side+i] -= margin
	}
}

func (f logDetConjugate) expandCones(to *expand.Builder, y expand.Vector) {
	to.Cost(expand.Given(-float64(f.side)))
	f.addBarrier(to, y.SymmetricPart(f.side).Neg())
}
