// Package saddle takes matrix-free steps on min over x, max over y, of f(x) + h(x) + ⟨Ax, y⟩ − g(y),
// and certifies points of such a problem from products and proximal maps alone.
package saddle

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// blownUp is a norm that no sound run reaches, and whose square is still finite.
const blownUp = 1e150

// A Problem is a checked spida.Problem, with F and G set.
type Problem struct {
	F, G                     prox.Function
	A                        linop.Operator
	Smooth                   prox.Smooth
	PrimalKernel, DualKernel bregman.Kernel
	Group                    group.Group
	// Constant is added to the objective.
	Constant float64
}

// Options are the fields of spida.Settings that pick a scheme and its start.
type Options struct {
	Method string
	Steps
	Average bool
	X0, Y0  []float64
}

// Steps are a spida.Steps.
type Steps struct{ Gamma, Mu, Theta, Psi, Epsilon float64 }

// Adaptive reports whether the options leave the steps to the solver.
func (o Options) Adaptive() bool { return o.Method == "" && o.Gamma == 0 && o.Mu == 0 && !o.Average }

// Warnings names the options that the scheme has no use for.
func (o Options) Warnings() []string { return iterate.Ignored(o.Method, o.Theta, o.Psi, o.Epsilon) }

// A scheme is a rule for moving the current iterate of a saddle.
type scheme interface {
	advance()
	// state adds what the scheme changes to the state of a checkpoint.
	state(fields map[string]any)
}

// An Iteration is a run of one scheme.
type Iteration struct {
	*saddle
	scheme  scheme
	average *average // nil unless the ergodic average is the answer
	// Warnings are about steps that may not converge.
	Warnings []string
}

// New sets up the scheme that the options ask for. All ranks must call it.
func New(problem Problem, options Options) (*Iteration, error) {
	s, err := newSaddle(problem, options)
	if err != nil {
		return nil, err
	}
	it := &Iteration{saddle: s}
	if options.Average {
		it.average = newAverage(s)
	}
	it.scheme, it.Warnings, err = newScheme(s, options)
	return it, err
}

// Step takes a step, and reports whether a measurement, which costs about two, is due.
func (it *Iteration) Step() bool {
	it.steps++
	it.scheme.advance()
	if it.average != nil {
		it.average.add(it.current, 1)
	}
	switch {
	case it.steps <= 200:
		return it.steps%10 == 0
	case it.steps <= 1000:
		return it.steps%20 == 0
	}
	return it.steps%50 == 0
}

// Iterate returns the current iterate.
func (it *Iteration) Iterate() (x, y []float64) { return it.current.x, it.current.y }

// A Point is (x, y), with Ax and Aᵀy if those are at hand.
type Point struct{ X, Y, AX, ATY []float64 }

// Answer returns the point to certify, which is valid until the next step.
func (it *Iteration) Answer() Point {
	p := it.current
	if it.average != nil && it.average.weight > 0 {
		mean := it.average.mean()
		return Point{mean.x, mean.trialY, mean.ax, nil}
	}
	return Point{p.x, p.trialY, p.ax, p.aty}
}

// Diverged reports whether the iterates have blown up.
func (it *Iteration) Diverged() bool {
	return !(math.Hypot(it.primalNorm(it.current.x), norm(it.current.y)) < blownUp)
}

// State names all that steps change.
func (it *Iteration) State() map[string]any {
	p := it.current
	fields := map[string]any{"steps": &it.steps, "x": p.x, "y": p.y, "ax": p.ax, "gradient": p.gradient, "trialY": p.trialY, "aty": p.aty}
	it.scheme.state(fields)
	if it.average != nil {
		it.average.state(fields)
	}
	return fields
}

// Probe summarises the problem, so that a checkpoint is not resumed on another one.
func (it *Iteration) Probe() []float64 {
	summary := slices.Concat(probe.Operator(it.a), it.primal.probe(), it.dual.probe())
	if it.smooth != nil {
		summary = append(summary, probe.Map(it.primal.n, it.primal.n, 1, it.smooth.Gradient)...)
	}
	return summary
}

// relative returns part/whole, which is zero if part is.
func relative(part, whole float64) float64 {
	if part == 0 {
		return 0
	}
	return part / whole
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
