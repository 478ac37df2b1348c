// Package prox is a catalogue of closed, proper, convex functions, given by their proximal maps.
// A set appears as its indicator function, which is 0 inside and +Inf outside.
//
// Any type with the two methods of [Function] works wherever the catalogue does. The other
// interfaces here are optional abilities, which the solver finds by type assertion. [Verify] tests such a type.
//
// Constructors do not fail. A bad parameter or a wrong length is reported by [Check], which every
// solver calls before it starts. Constructors keep the slices that they are given, without a copy.
// A function may hold scratch space, so one value must not be used by two goroutines at once.
// Complex vectors are interleaved (real, imaginary) pairs, and matrices are stored by rows.
package prox

import "errors"

//go:generate go test -run TestCataloguePage -update

// A Function is a closed, proper, convex function f.
type Function interface {
	// Value returns f(x), which is +Inf outside the domain.
	Value(x []float64) float64
	// Prox writes into dst the z that minimises f(z) + ‖z − v‖²/(2·step), for step > 0.
	// dst may be v itself.
	Prox(dst, v []float64, step float64)
}

// A Conjugable function knows its convex conjugate, which lets a solver stop on a duality gap.
type Conjugable interface {
	// ConjugateValue returns f*(y) = sup ⟨x, y⟩ − f(x). It is +Inf outside the conjugate's domain,
	// and NaN if it is unknown, as for a rule applied to a function that is not Conjugable.
	ConjugateValue(y []float64) float64
}

// A Smooth function is convex and has a Lipschitz continuous gradient.
type Smooth interface {
	// Value returns h(x).
	Value(x []float64) float64
	// Gradient writes ∇h(x) into dst, which is not x.
	Gradient(dst, x []float64)
	// Lipschitz returns an upper bound on the Lipschitz constant of the gradient.
	Lipschitz() float64
}

// A Checker is a function that can have bad parameters, or that takes only some lengths.
type Checker interface {
	// Check reports why the function cannot be applied to vectors of length n.
	Check(n int) error
}

// Check reports why f cannot be applied to vectors of length n, or returns nil if it can.
func Check(f Function, n int) error {
	if f == nil {
		return errors.New("the function is nil")
	}
	if c, ok := f.(Checker); ok {
		return c.Check(n)
	}
	return nil
}

// A SmoothFunction has both a proximal map and a gradient.
type SmoothFunction interface {
	Function
	Smooth
}
