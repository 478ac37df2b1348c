package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	firstImplicitStep = 10.0
	// stepAfterDescent is longer, since descent has left the support nearly right.
	stepAfterDescent = 60.0
	// maxLeap bounds the growth of τ and of σ from one implicit step to the next.
	maxLeap         = 15
	maxImplicitStep = 1e6
	// newtonLimit is the Newton steps after which an implicit step is taken again, shorter.
	newtonLimit = 25
	// expectedNewtonSteps is what a solve is taken to need when the change-over is weighed.
	expectedNewtonSteps = 12
)

// implicit is the state of the SPIDA step carried to its fixed point ỹ = y⁺, which converges for
// every step size η. From the centre (x₀, y₀), with σ and τⱼ as in the explicit step, y⁺ minimises
//
//	φ(y) = g(y) + ‖y − y₀‖²/2σ + Σ |xⱼ(y)|²/2τⱼ,  xⱼ(y) = soft(vⱼ, τⱼ),  vⱼ = x₀ⱼ − τⱼaⱼᵀy.
//
// This is the proximal method of multipliers. Newton's method minimises φ, as in Li, Sun and Toh
// (SIAM J. Optim. 2018). Its matrix is the dual kernel AAᵀ + εI on the columns where x is not zero,
// so the number of steps depends little on the condition of A. One solver step is one Newton step.
type implicit struct {
	*workspace
	stepSize    float64
	newtonSteps int // taken from this centre
	centreX     []float64
	centreY     []float64
	// lastDistance is ‖Ax − b‖ after the previous implicit step.
	lastDistance float64
	// moved is y − y₀. For each entry, excess is |vⱼ| − τⱼ, kept apart because it is far smaller than both.
	moved, v, excess []float64

	gradient, direction, radial []float64
	change                      []float64 // of v along the direction
}

// isDue reports whether the cheap steps have cost as much as Newton's method would.
func (n *implicit) isDue() bool {
	if !n.kernel.Fits(n.support) {
		return false
	}
	// Any column that the last pass found missing may yet join the support.
	support := max(n.support, min(n.support+n.missing, float64(n.Rows)))
	if n.set.Whole { // Each column costs a product, and the set may need some three times the support.
		const maxCopied = 1 << 26
		columns := 3 * max(n.support, 50)
		return columns*float64(n.Rows) <= maxCopied && n.Spent >= columns*n.PassWork+n.newtonWork(support, float64(n.Rows))
	}
	return n.Spent >= n.newtonWork(support, n.set.ColumnWork())
}

// newtonWork estimates the work of finishing by Newton's method, given that of reading a column.
func (n *implicit) newtonWork(support, column float64) float64 {
	return n.kernel.ProductWork(support, column) + expectedNewtonSteps*(n.kernel.FactorWork(support)+5*support*column+n.PassWork/2)
}

// start changes over from explicit steps, or from descent, which has no primal weight.
func (n *implicit) start(afterDescent bool) {
	if n.set.Whole {
		n.copyColumns()
	}
	n.stepSize, n.newtonSteps = firstImplicitStep, 0
	if afterDescent {
		n.stepSize, n.weight = stepAfterDescent, norm(n.y)/math.Sqrt(n.Sum(n.distanceSquared(n.x, nil)))
		if !finite(n.weight) || n.weight == 0 {
			n.weight = n.firstWeight
		}
	}
}

// copyColumns replaces the whole operator by a working set of the columns that x uses.
func (n *implicit) copyColumns() {
	// The primal kernel changes from I to diag ‖aⱼ‖², and the weight with it.
	full, before := n.x, n.Sum(n.distanceSquared(n.x, nil))
	n.set.Clear()
	n.x = nil
	n.startFrom(full)
	n.admit(1)
	if after := n.Sum(n.distanceSquared(n.x, nil)); before > 0 {
		n.weight *= math.Sqrt(before / after)
		n.firstWeight *= math.Sqrt(before / after)
	}
}

// step takes one Newton step. It reports whether an implicit step has ended, and whether Newton's
// method can go on.
func (n *implicit) step() (ended, ok bool) {
	if n.newtonSteps == 0 {
		n.recentre()
	}
	if !n.kernel.Fits(n.support) || !n.newtonDirection() {
		n.returnToCentre()
		return false, false
	}
	n.set.Adjoint(n.change, n.direction)
	for i, scale := range n.set.Scale {
		n.change[i] *= -n.primalStep() * scale * scale
	}
	n.move(n.lineSearch())
	n.newtonSteps++
	n.set.Charge(n.set.Size + 3*n.support)

	// The step is exact enough when its error is no longer than the step itself.
	primal, dual := math.Sqrt(n.Sum(n.distanceSquared(n.x, n.centreX))), norm(n.moved)
	dualStep := n.stepSize * n.weight
	inexact := norm(n.gradient)
	switch {
	case dualStep*inexact*inexact <= primal*primal/n.primalStep()+dual*dual/dualStep || inexact <= 1e-14*norm(n.target):
		distance := norm(n.r)
		stalled := distance > 0.9*n.lastDistance
		if n.lastDistance = distance; stalled && !n.search.over {
			n.tryRay()
		}
		n.lengthenStep(primal, dual, stalled)
	case n.newtonSteps >= newtonLimit:
		n.returnToCentre()
		n.balance(primal, dual, 1, 3)
		n.stepSize = max(1, n.stepSize/3)
	default:
		return false, true
	}
	n.newtonSteps = 0
	return true, true
}

// lengthenStep sets the next implicit step, given how far x and y moved in the last. Neither τ nor σ
// may leap, since Newton's method would then meet many kinks.
func (n *implicit) lengthenStep(primal, dual float64, stalled bool) {
	before := n.weight
	n.balance(primal, dual, 0.7, 100)
	if n.isEquality() && (stalled || n.retryBelow == 0) && norm(n.r)*norm(n.y) <= n.tol/10*math.Abs(simd.Dot(n.target, n.y)) {
		// Ax = b holds well enough, or as well as it can. A longer σ would only turn its
		// rounding errors into moves of y.
		n.weight = min(n.weight, before/stepGrowth(n.newtonSteps))
	}
	tilt := max(n.weight/before, before/n.weight)
	n.stepSize = clamp(n.stepSize*min(stepGrowth(n.newtonSteps), maxLeap/tilt), 1, maxImplicitStep)
}

// stepGrowth lengthens the implicit step by more, the fewer Newton steps the last one took.
func stepGrowth(newtonSteps int) float64 {
	switch {
	case newtonSteps <= 1:
		return 8
	case newtonSteps <= 4:
		return 3
	case newtonSteps <= 10:
		return 1.5
	}
	return 1
}

// tryRay tests the last move of y as a ray, once the residual has stopped falling. Three solves with
// the kernel first take out what lies in the span of the support. This finds the rays of
// ill-conditioned problems, where conjugate gradients are slow.
func (n *implicit) tryRay() {
	d := n.direction
	copy(d, n.moved)
	before := norm(d)
	for range 3 {
		n.kernel.Solve(d)
		simd.Scale(d, n.kernel.Shift, d)
	}
	if norm(d) > before/2 {
		n.toUser(d, d)
		n.Spent += n.PassWork
		n.search.check(d)
	}
}
