package bregman

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// Balanced returns the [Matrix] kernel of AAᵀ + εI. On the dual side it makes the step condition
// γμ ≥ 1, whatever A is. For AᵀA, pass linop.Adjoint(a). If A has fewer columns than rows, the
// smaller matrix AᵀA + εI is factored in its place, by Woodbury's identity.
func Balanced(a linop.Operator, epsilon float64) Kernel {
	return &quadratic{metric: &gram{a: a, epsilon: epsilon}}
}

type gram struct {
	a       linop.Operator
	epsilon float64
	between []float64
}

func (g *gram) check() (int, error) {
	if err := linop.Check(g.a); err != nil {
		return 0, fmt.Errorf("the balanced kernel's operator: %w", err)
	}
	if !(g.epsilon >= 0) || math.IsInf(g.epsilon, 0) {
		return 0, fmt.Errorf("the balanced kernel's epsilon is %g; it must be finite and not negative", g.epsilon)
	}
	rows, _ := g.a.Dims()
	return rows, nil
}

func (g *gram) apply(dst, z []float64) {
	if _, cols := g.a.Dims(); len(g.between) != cols {
		g.between = make([]float64, cols)
	}
	g.a.ApplyAdjoint(g.between, z)
	g.a.Apply(dst, g.between)
	simd.Axpy(dst, g.epsilon, z)
}

func (g *gram) factor() func(dst, r []float64) {
	rows, cols := g.a.Dims()
	if multiple, _ := trait.Grams(g.a); multiple > 0 {
		return func(dst, r []float64) { simd.Scale(dst, 1/(multiple+g.epsilon), r) }
	}
	if rows <= cols {
		return g.solver(dense.N)
	}
	if g.epsilon == 0 {
		return nil
	}
	// (AAᵀ + εI)⁻¹ = (I − A(AᵀA + εI)⁻¹Aᵀ)/ε
	small := g.solver(dense.T)
	if small == nil {
		return nil
	}
	short, long := make([]float64, cols), make([]float64, rows)
	return func(dst, r []float64) {
		g.a.ApplyAdjoint(short, r)
		small(short, short)
		g.a.Apply(long, short)
		simd.Axpby(dst, 1/g.epsilon, r, -1/g.epsilon, long)
	}
}

// solver returns the inverse of AAᵀ + εI for dense.N, and of AᵀA + εI for dense.T.
func (g *gram) solver(op dense.Op) func(dst, r []float64) {
	product := g
	if op == dense.T {
		product = &gram{a: linop.Adjoint(g.a), epsilon: g.epsilon}
	}
	n, _ := product.a.Dims()
	a, isDense := dense.Of(g.a)
	if !isDense {
		return solverOf(n, product.apply)
	}
	m := dense.New(n, n)
	dense.Syrk(op, 1, a, 0, m)
	addToDiagonal(m, g.epsilon)
	return choleskySolver(m)
}
