package bregman

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// maxFactored is the largest order of a matrix that is formed from an operator's products in order
// to factor it. Beyond it, systems are solved by conjugate gradients.
const maxFactored = 2048

// Matrix returns φ(z) = ½⟨z, Mz⟩, the paper's Type II, for a symmetric positive semidefinite M.
// With a linear function its map is one solve with M, by a Cholesky factor; with a quadratic
// function, conjugate gradients. A singular M needs a function that bounds the step by itself.
func Matrix(m linop.Operator) Kernel { return &quadratic{metric: explicit{m}} }

// A metric is the matrix of a quadratic kernel.
type metric interface {
	// check returns the order of the matrix, or why it cannot be used.
	check() (n int, err error)
	apply(dst, z []float64)
	// factor returns r ↦ M⁻¹r, in which dst may be r, or nil if M is singular.
	factor() func(dst, r []float64)
}

type quadratic struct {
	metric
	difference, image []float64
	factored          bool
	solve             func(dst, r []float64)
}

func (q *quadratic) Gradient(dst, z []float64) { q.apply(dst, z) }

func (q *quadratic) Distance(z, center []float64) float64 {
	if len(q.image) != len(z) {
		q.difference, q.image = make([]float64, len(z)), make([]float64, len(z))
	}
	simd.Axpby(q.difference, 1, z, -1, center)
	q.apply(q.image, q.difference)
	return max(0, simd.Dot(q.difference, q.image)/2)
}

func (q *quadratic) Inverse(prox.Function, int) func(dst, r []float64) {
	if !q.factored {
		q.solve, q.factored = q.factor(), true
	}
	return q.solve
}

func (q *quadratic) Pair(f prox.Function, n int) (Map, error) {
	order, err := q.check()
	if err != nil {
		return nil, err
	}
	if err := checkLength("matrix", order, n); err != nil {
		return nil, err
	}
	switch form := trait.FormOf(f, n); form.Kind {
	case trait.Linear:
		if solve := q.Inverse(f, n); solve != nil {
			return linearMap(form.Tilt, solve), nil
		}
		if simd.AbsMax(form.Tilt) > 0 {
			return nil, errors.New("the kernel's matrix is singular, so a step on a linear function has no minimum; add a multiple of the identity")
		}
		return q.quadraticMap(form.Tilt, func(dst, _ []float64) { clear(dst) }), nil
	case trait.Quadratic:
		return q.quadraticMap(form.Tilt, form.Hessian), nil
	}
	return nil, nil
}

// linearMap is the map of ⟨tilt, z⟩. It remembers its last solve, because SPIDA's two dual steps on
// either side of an iterate have the same force.
func linearMap(tilt []float64, solve func(dst, r []float64)) Map {
	force, move := make([]float64, len(tilt)), make([]float64, len(tilt))
	solved := false
	return func(dst, center, linear []float64, step, _ float64) {
		simd.Axpby(dst, 1, linear, 1, tilt)
		if !solved || !slices.Equal(dst, force) {
			copy(force, dst)
			solve(move, force)
			solved = true
		}
		simd.Axpby(dst, 1, center, -step, move)
	}
}

// quadraticMap is the map of ½⟨z, Hz⟩ + ⟨tilt, z⟩: (H + M/step)(center − z) = H·center + tilt + linear.
func (q *quadratic) quadraticMap(tilt []float64, hessian func(dst, x []float64)) Map {
	image := make([]float64, len(tilt))
	var weight float64
	cg := iterate.ConjugateGradient{Apply: func(dst, x []float64) {
		hessian(dst, x)
		q.apply(image, x)
		simd.Axpy(dst, weight, image)
	}}
	return func(dst, center, linear []float64, step, accuracy float64) {
		hessian(dst, center)
		simd.Axpy(dst, 1, tilt)
		simd.Axpy(dst, 1, linear)
		weight = 1 / step
		cg.Solve(dst, dst, max(accuracy, 16*rounding), maxInnerSteps)
		simd.Axpby(dst, 1, center, -1, dst)
	}
}

// explicit is a matrix that the user gave.
type explicit struct{ m linop.Operator }

func (e explicit) apply(dst, z []float64) { e.m.Apply(dst, z) }

func (e explicit) check() (int, error) {
	if err := linop.Check(e.m); err != nil {
		return 0, fmt.Errorf("the kernel's matrix: %w", err)
	}
	n, cols := e.m.Dims()
	if n != cols {
		return 0, fmt.Errorf("the kernel's matrix is %d×%d, and must be square", n, cols)
	}
	v, image, adjointImage := probe.Vector(n, 1, 1), make([]float64, n), make([]float64, n)
	e.m.Apply(image, v)
	e.m.ApplyAdjoint(adjointImage, v)
	if !(simd.SquaredDistance(image, adjointImage) <= 1e-16*simd.SumSquares(image)) {
		return 0, errors.New("the kernel's matrix is not symmetric, or not finite")
	}
	if n > maxFactored { // Too large to factor: one direction is all that is tested.
		if simd.Dot(v, image) < 0 {
			return 0, errIndefinite
		}
		return n, nil
	}
	m := formMatrix(n, e.apply)
	addToDiagonal(m, 1e-10*simd.AbsMax(m.Data))
	if n > 0 && !dense.Cholesky(m) {
		return 0, errIndefinite
	}
	return n, nil
}

var errIndefinite = errors.New("the kernel's matrix is zero or has a negative eigenvalue, so the kernel is no distance")

func (e explicit) factor() func(dst, r []float64) {
	n, _ := e.m.Dims()
	if raw, ok := dense.Of(e.m); ok {
		m := dense.New(n, n)
		dense.Copy(m, raw)
		return choleskySolver(m)
	}
	return solverOf(n, e.apply)
}

// solverOf returns the inverse of the symmetric matrix that has the given products.
func solverOf(n int, apply func(dst, z []float64)) func(dst, r []float64) {
	if n <= maxFactored {
		return choleskySolver(formMatrix(n, apply))
	}
	cg := iterate.ConjugateGradient{Apply: apply}
	return func(dst, r []float64) { cg.Solve(dst, r, 1e-12, maxInnerSteps) }
}

func formMatrix(n int, apply func(dst, z []float64)) dense.Matrix {
	m, unit := dense.New(n, n), make([]float64, n)
	for i := range n {
		unit[i] = 1
		apply(m.Row(i), unit)
		unit[i] = 0
	}
	return m
}

func addToDiagonal(m dense.Matrix, shift float64) {
	for i := range m.Rows {
		m.Row(i)[i] += shift
	}
}

// choleskySolver factors m in place, and returns nil if it is singular to working precision.
func choleskySolver(m dense.Matrix) func(dst, r []float64) {
	diagonal := make([]float64, m.Rows)
	for i := range diagonal {
		diagonal[i] = m.At(i, i)
	}
	if !dense.Cholesky(m) {
		return nil
	}
	for i, d := range diagonal {
		if m.At(i, i) < 1e-7*math.Sqrt(d) {
			return nil
		}
	}
	return func(dst, r []float64) {
		copy(dst, r)
		dense.CholeskySolve(m, dst)
	}
}
