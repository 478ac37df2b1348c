package spida

import (
	"errors"
	"fmt"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A Problem is min over x, max over y, of F(x) + Smooth(x) + ⟨Ax, y⟩ − G(y).
//
// In a [Group], each rank gives its own columns of A, and F, Smooth and PrimalKernel on its own
// share of x. G and DualKernel are the same on all ranks.
type Problem struct {
	// F and G are convex. Nil is the zero function.
	F, G prox.Function
	// A couples x and y. An operator of the caller's own gets an adjoint test before the solve.
	// Without one, the problem is to minimise F + Smooth, and Settings.X0 gives the length of x.
	A linop.Operator
	// Smooth, if set, is a convex term that each step replaces by its linearisation.
	Smooth prox.Smooth
	// PrimalKernel and DualKernel measure the length of a step in x and in y. Nil is Euclidean.
	PrimalKernel, DualKernel bregman.Kernel
	// Certify, if set, replaces the general certificate with one that knows the problem better.
	// It must keep no state, and returns what [Stepper.Measure] does.
	Certify func(x, y []float64) (Certificate, Status)
}

// A Result is the point that [Solve] found, and what is known about it.
type Result struct {
	Summary
	X, Y []float64
	// Ray is set with a proof that there is no saddle point. If the status is Infeasible, it is a y along
	// which the value rises without end at every x. If Unbounded, it is an x along which the value falls.
	Ray []float64
}

// checked returns the problem with its nil parts filled in, or the reason that it cannot be solved.
func (p Problem) checked(start []float64) (Problem, error) {
	if p.A == nil {
		if len(start) == 0 || p.G != nil {
			return p, errors.New("the problem has no operator A, so it needs a start X0 to give the length of x, and takes no G")
		}
		p.A = linop.Sparse(1, len(start), []int{0, 0}, nil, nil)
	}
	if err := linop.Check(p.A); err != nil {
		return p, fmt.Errorf("operator A: %w", err)
	}
	if p.F == nil {
		p.F = prox.Zero()
	}
	if p.G == nil {
		p.G = prox.Zero()
	}
	rows, cols := p.A.Dims()
	if err := prox.Check(p.F, cols); err != nil {
		return p, fmt.Errorf("function F, on the %d columns of A: %w", cols, err)
	}
	if err := prox.Check(p.G, rows); err != nil {
		return p, fmt.Errorf("function G, on the %d rows of A: %w", rows, err)
	}
	if checker, ok := p.Smooth.(prox.Checker); ok {
		if err := checker.Check(cols); err != nil {
			return p, fmt.Errorf("smooth term, on the %d columns of A: %w", cols, err)
		}
	}
	return p, nil
}
