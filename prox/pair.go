package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/trait"
)

// A pair is a function beside its conjugate. Every constructor returns one, so that [Conjugate]
// only swaps the sides, and neither side loses accuracy to Moreau's identity.
type pair struct {
	primal, dual Function
	// check reports a bad parameter or length. Nil accepts everything.
	check func(n int) error
	// serial marks a function that must not run on two goroutines at once.
	serial bool
	// rule is set if the pair was made from another by a rule.
	rule *rule
}

func (p *pair) Value(x []float64) float64           { return p.primal.Value(x) }
func (p *pair) Prox(dst, v []float64, step float64) { p.primal.Prox(dst, v, step) }
func (p *pair) ConjugateValue(y []float64) float64  { return p.dual.Value(y) }

func (p *pair) Check(n int) error {
	if p.check == nil {
		return nil
	}
	return p.check(n)
}

// The abilities of package trait.

func (p *pair) Form(n int) trait.Form              { return trait.FormOf(p.primal, n) }
func (p *pair) Blocks() []trait.Block              { return trait.Blocks(p.primal) }
func (p *pair) IsElementwise() bool                { return isElementwise(p.primal) }
func (p *pair) ProxEach(dst, v, steps []float64)   { proxEach(p.primal, dst, v, steps) }
func (p *pair) Reach(x []float64) float64          { return trait.Reach(p.primal, x) }
func (p *pair) ConjugateReach(y []float64) float64 { return trait.Reach(p.dual, y) }

func (p *pair) Repair() float64 {
	if p.rule != nil {
		return p.rule.of.Repair()
	}
	return trait.Repair(p.primal)
}

func (p *pair) swapped() *pair { return &pair{p.dual, p.primal, p.check, p.serial, p.rule.conjugate()} }

// pairOf returns the two sides of any function, the user's own included.
func pairOf(f Function) *pair {
	switch f := f.(type) {
	case *pair:
		return f
	case smoothPair:
		return f.pair
	}
	return &pair{primal: f, dual: &moreau{f: f}, check: func(n int) error { return Check(f, n) }, serial: true}
}

// A smoothPair is a pair whose function has a gradient.
type smoothPair struct {
	*pair
	gradient  func(dst, x []float64)
	lipschitz func() float64
}

func (s smoothPair) Gradient(dst, x []float64) { s.gradient(dst, x) }
func (s smoothPair) Lipschitz() float64        { return s.lipschitz() }

func constant(value float64) func() float64 { return func() float64 { return value } }

func isElementwise(f Function) bool {
	_, ok := trait.AsElementwise(f)
	return ok
}

// proxEach takes a function that is not a sum as one group, whose steps are all the same.
func proxEach(f Function, dst, v, steps []float64) {
	if sum, ok := f.(interface{ ProxEach(dst, v, steps []float64) }); ok {
		sum.ProxEach(dst, v, steps)
	} else if len(v) > 0 {
		f.Prox(dst, v, steps[0])
	}
}

// A workspace lends scratch vectors, so that a function stays safe to use from several blocks of
// a separable sum at once.
type workspace = parallel.Pool[[]float64]

// rounding is the violation that a set forgives, relative to the size of the numbers involved.
const rounding = 1e-12

// lastDigits takes the place of rounding beside a number that may be a baseline, which must buy no slack.
const lastDigits = 0x1p-49

// indicator returns 0 if a condition holds, and otherwise +Inf.
func indicator(holds bool) float64 {
	if holds {
		return 0
	}
	return math.Inf(1)
}

// inBall is the indicator of norm ≤ radius.
func inBall(norm, radius float64) float64 { return indicator(norm <= radius*(1+rounding)) }

// reachInBall returns the largest t in [0, 1] with t·norm ≤ radius.
func reachInBall(norm, radius float64) float64 {
	if norm <= radius {
		return 1
	}
	return radius / norm
}

// reachInCone turns the value of a cone's indicator into its reach.
func reachInCone(value float64) float64 {
	if value == 0 {
		return 1
	}
	return 0
}

// reachByValue is the reach of a function that knows no more than its value at the ray's end.
func reachByValue(value float64) float64 {
	if value < math.Inf(1) {
		return 1
	}
	return math.NaN()
}
