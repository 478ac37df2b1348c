// Package bregman holds the kernels that measure the length of a step. A kernel φ is a smooth convex
// function, and its Bregman distance is B(z, c) = φ(z) − φ(c) − ⟨∇φ(c), z − c⟩.
//
// The paper's three types are [Euclidean]; [Diagonal], [Matrix] and [Balanced]; and [Entropy].
// Any type with the two methods of [Kernel] works as well. Constructors do not fail: [Pair], which
// the solver calls before it starts, reports a bad parameter. A kernel may hold scratch space, so
// one value must not be used by two goroutines at once.
package bregman

import (
	"errors"
	"fmt"

	"github.com/spida-solver/spida/prox"
)

// A Kernel is a convex function φ that is smooth inside its domain.
type Kernel interface {
	// Gradient writes ∇φ(z) into dst, which is not z. Outside the domain it is not finite.
	Gradient(dst, z []float64)
	// Distance returns B(z, center). Outside the domain it is +Inf or NaN.
	Distance(z, center []float64) float64
}

// A Map writes into dst the z that minimises f(z) + ⟨linear, z⟩ + B(z, center)/step, for one
// function f and one kernel. dst is neither center nor linear. A map that iterates stops when its
// residual has fallen to accuracy times that at center.
type Map func(dst, center, linear []float64, step, accuracy float64)

// A Pairer is a kernel that knows closed forms, or functions that it cannot work with.
type Pairer interface {
	// Pair returns the map for f on vectors of length n, or nil to leave it to the inner solver.
	Pair(f prox.Function, n int) (Map, error)
}

// A Starter is a kernel whose domain does not hold zero, the usual start.
type Starter interface {
	// Start writes into dst a point inside the kernel's domain and in that of f.
	Start(dst []float64, f prox.Function)
}

// A Curved kernel may be strongly convex. Constant steps can be chosen and checked only for such kernels.
type Curved interface {
	// Inverse returns r ↦ M⁻¹r for a matrix M such that B(z, c) ≥ ½⟨z − c, M(z − c)⟩ in the domain
	// of f, on vectors of length n. It returns nil if there is none.
	Inverse(f prox.Function, n int) func(dst, r []float64)
}

// Pair returns the map of f and a kernel on vectors of length n: a closed form if the kernel knows
// one, and otherwise an inner solver that needs only f's Euclidean proximal map.
func Pair(kernel Kernel, f prox.Function, n int) (Map, error) {
	if kernel == nil {
		return nil, errors.New("the kernel is nil")
	}
	if err := prox.Check(f, n); err != nil {
		return nil, err
	}
	if pairer, ok := kernel.(Pairer); ok {
		if closed, err := pairer.Pair(f, n); closed != nil || err != nil {
			return closed, err
		}
	}
	return newInnerSolver(kernel, f, n).solve, nil
}

func checkLength(kernel string, length, n int) error {
	if length != n {
		return fmt.Errorf("the %s kernel is for vectors of length %d, not %d", kernel, length, n)
	}
	return nil
}
