package spida

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

const (
	// leastSpread is the share of gain·‖x‖ that ‖Ax‖ counts as, however little of x reaches A.
	leastSpread = 1e-6
	// absurd is how many times the size of the problem a conjugate may be before it counts as
	// infinite. That is what a bound such as 1e20 means.
	absurd = 1e9
)

// A value is that of the primal or the dual problem, three ways.
type value struct {
	// exact is not finite if the point is infeasible or a conjugate is unknown.
	exact float64
	// estimate is the value at the nearby feasible point.
	estimate float64
	// mixed is exact in each block of a separable sum where that is finite, and elsewhere the estimate.
	mixed float64
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

type evaluation struct {
	objective, bound             value
	primalResidual, dualResidual float64
	coupling                     float64 // the size of ⟨Ax, y⟩ without cancellation
}

func (c *certifier) evaluate(p *point, scaleX, scaleY float64) (e evaluation) {
	x, y := p.x, p.trialY
	forceX, forceY, coupling := c.sizes(p, scaleX, scaleY)
	force := c.primalForce(p.aty, p.gradient)
	movedX, conjugateF := c.primalProbe.approach(x, force, scaleX/forceX, scaleX*forceX)
	movedY, conjugateG := c.dualProbe.approach(y, p.ax, scaleY/forceY, scaleY*forceY)
	e.dualResidual, e.primalResidual, e.coupling = math.Sqrt(c.total(movedX))/scaleX, math.Sqrt(movedY)/scaleY, coupling

	// The smooth term h enters the dual through its tangent at x, which lies below it.
	var smooth, intercept float64
	if c.smooth != nil {
		smooth = c.total(c.smooth.Value(x))
		intercept = smooth - c.total(vector.Dot(p.gradient, x))
	}
	primal, dual := c.total(c.primal.f.Value(x))+smooth, intercept-c.dual.f.Value(y)
	e.objective = value{primal + conjugateG.exact, primal + conjugateG.estimate, primal + conjugateG.mixed}
	e.bound = value{dual - c.total(conjugateF.exact), dual - c.total(conjugateF.estimate), dual - c.total(conjugateF.mixed)}
	if c.smooth == nil && !finite(e.bound.exact) {
		e.bound.exact = c.shrunkBound(y, force)
	}
	return e
}

// sizes returns what ‖Aᵀy‖, ‖Ax‖ and ⟨Ax, y⟩ would be without cancellation. It finds them by
// giving the entries random weights, so a large entry that A hardly sees does not count.
func (c *certifier) sizes(p *point, scaleX, scaleY float64) (forceX, forceY, coupling float64) {
	u, v := c.primalProbe, c.dualProbe
	vector.Mul(v.near, v.random, p.trialY)
	c.products.ApplyAdjoint(u.slope, v.near)
	vector.Mul(u.near, u.random, p.x)
	c.apply(v.slope, u.near)
	spreadX, spreadY := c.primalNorm(u.slope), norm(v.slope)
	leastX, leastY := c.adjointGain*scaleY, c.gain*scaleX
	if norm(v.near) > 0 { // Otherwise the scale is borrowed, and small already.
		leastX *= leastSpread
	}
	if c.primalNorm(u.near) > 0 {
		leastY *= leastSpread
	}
	forceX = cmp.Or(max(c.primalNorm(p.aty), c.primalNorm(p.gradient), spreadX, leastX), 1)
	forceY = cmp.Or(max(norm(p.ax), spreadY, leastY), 1)
	vector.Mul(v.slope, v.slope, p.trialY)
	return forceX, forceY, max(simd.AbsSum(v.slope), leastY*scaleY)
}

// shrunkBound returns −f*(−t·force) − g(t·y) for the largest t that makes it finite, if t is near 1.
func (c *certifier) shrunkBound(y, force []float64) float64 {
	slope, shrunk := c.primalProbe.slope, c.dualProbe.near
	vector.Scale(slope, -1, force)
	c.sums[0] = -trait.ConjugateReach(c.primal.f, slope)
	c.group.Max(c.sums[:1])
	t := -c.sums[0]
	if !(t > 0.5 && t < 1) {
		return math.NaN()
	}
	vector.Scale(slope, t, slope)
	vector.Scale(shrunk, t, y)
	return -c.total(conjugateValue(c.primal.f, slope)) - c.dual.f.Value(shrunk)
}

// A sideProbe finds how far one side of a point is from optimal.
type sideProbe struct {
	*side
	blocks              []trait.Block
	near, slope, random []float64
}

func newSideProbe(s *side, seed int) *sideProbe {
	return &sideProbe{s, flatten(s.f, s.n), make([]float64, s.n), make([]float64, s.n), probe.Vector(s.n, uint64(seed), math.Sqrt(3))}
}

// flatten returns the terms of f, through all levels of separable sums.
func flatten(f trait.Function, n int) (terms []trait.Block) {
	blocks := trait.Blocks(f)
	if blocks == nil {
		return []trait.Block{{Function: f, Size: n}}
	}
	for _, block := range blocks {
		terms = append(terms, flatten(block.Function, block.Size)...)
	}
	return terms
}

// approach takes a Euclidean step from z to a near point, and returns the squared distance moved and
// the conjugate at −sign·force. Its estimate is the conjugate at the subgradient that the step yields.
// Scale is a typical size of the function's values.
func (s *sideProbe) approach(z, force []float64, step, scale float64) (moved float64, conjugate value) {
	s.euclideanStep(s.near, z, force, step)
	vector.Axpby(s.slope, 1/step, z, -1/step, s.near)
	vector.Axpby(s.slope, 1, s.slope, -s.sign, force)
	lo := 0
	for _, block := range s.blocks {
		hi := lo + block.Size
		near, slope := s.near[lo:hi], s.slope[lo:hi]
		estimate := vector.Dot(slope, near) - block.Function.Value(near)
		vector.Scale(slope, -s.sign, force[lo:hi])
		exact := conjugateValue(block.Function, slope)
		mixed := estimate
		if math.Abs(exact-estimate) <= absurd*(math.Abs(estimate)+scale) || (finite(exact) && s.sign < 0) {
			mixed = exact
		}
		conjugate = value{conjugate.exact + exact, conjugate.estimate + estimate, conjugate.mixed + mixed}
		lo = hi
	}
	return vector.SquaredDistance(z, s.near), conjugate
}

func conjugateValue(f prox.Function, y []float64) float64 {
	if c, ok := f.(prox.Conjugable); ok {
		return c.ConjugateValue(y)
	}
	return math.NaN()
}
