package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// halpernAfter is the step from which plain basis pursuit uses reflected Halpern steps.
	// Reflection is safe only where g is linear.
	halpernAfter = 500
	// wholeInterval is the steps between measurements that need no product of their own.
	wholeInterval = 4
)

// explicit is the state of the SPIDA step with a diagonal primal kernel,
//
//	ỹ = prox_σg(y + σAx),  x⁺ⱼ = soft(xⱼ − τⱼaⱼᵀỹ, τⱼ),  y⁺ = prox_σg(y + σAx⁺),
//
// where σ = ηω and τⱼ = η/(ω‖aⱼ‖²). The step size η adapts at each step, and the primal weight ω at
// the end of each epoch. The solver's point is (x⁺, ỹ).
type explicit struct {
	*workspace
	from, anchor        point // where the next step starts, and where the epoch did
	stepSize            float64
	steps, epochSteps   int
	epoch               iterate.Epoch
	interval, countdown int // the steps between measurements, and until the next

	nextY, message []float64
}

// step takes one step, with one sum over the ranks.
func (e *explicit) step() (measure bool) {
	dualStep := e.stepSize * e.weight
	e.dualStep(e.y, e.from.y, e.from.r, dualStep)
	product, sums := e.message[:e.Rows], e.message[e.Rows:]
	e.from.x, e.anchor.x = vector.Resized(e.from.x, len(e.x)), vector.Resized(e.anchor.x, len(e.x))
	e.set.Shrink(columns.ShrinkStep{From: e.from.x, Y: e.y, Length: e.stepSize / e.weight, X: e.x, Slopes: e.slopes, Product: product})
	sums[0], sums[1], sums[2] = e.distanceSquared(e.x, e.from.x), e.distanceSquared(e.x, e.anchor.x), e.Nonzeros(e.x)
	e.Group.Sum(e.message)
	simd.Axpby(e.r, 1, product, -1, e.target)
	e.dualStep(e.nextY, e.from.y, e.r, dualStep)
	e.support = sums[2]
	if e.set.Whole {
		e.set.Charge(2 * e.set.Size)
	} else {
		e.set.Charge(e.set.Size + e.support/2)
	}

	halpern := e.isEquality() && e.steps >= halpernAfter
	if used := e.stepSize; e.adaptStep(sums[0], halpern) {
		move := math.Sqrt(e.weight*sums[0]+simd.SquaredDistance(e.nextY, e.from.y)/e.weight) / used
		e.advance(move, math.Sqrt(sums[1]), halpern)
	}
	e.countdown--
	return e.countdown <= 0
}

// adaptStep sets the next step size, and reports whether the step just taken, which moved x by
// √moved, was short enough for the convergence proof to hold for it.
func (e *explicit) adaptStep(moved float64, halpern bool) (accept bool) {
	used, limit := e.stepSize, math.Inf(1)
	if halpern { // The step must stay constant within an epoch, so it only shrinks, and seldom.
		change := math.Sqrt(simd.SquaredDistance(e.r, e.from.r))
		if used*change > math.Sqrt(moved) && change > 1e-13*norm(e.target) {
			e.stepSize = 0.95 * math.Sqrt(moved) / change
			return false
		}
		return true
	}
	var coupling, dual float64
	for i, predicted := range e.y {
		correction, prediction := e.nextY[i]-predicted, predicted-e.from.y[i]
		coupling += correction * (e.r[i] - e.from.r[i])
		dual += correction*correction + prediction*prediction
	}
	if coupling > 0 {
		limit = (e.weight*moved + dual/e.weight) / (2 * coupling)
	}
	// While x rests, a longer step brings y to its bound sooner, but it must not grow without end.
	if moved > 0 || e.steps < halpernAfter {
		e.stepSize = min(0.9*limit, 1.2*used)
	}
	return used <= limit
}

// advance accepts the step. The arguments are its fixed-point residual and how far x has come in
// this epoch.
func (e *explicit) advance(move, primalDistance float64, halpern bool) {
	e.steps++
	if e.epochSteps++; e.epochSteps == 1 {
		e.epoch.Begin(move)
	}
	switch {
	case e.epoch.Ends(move, 0.8, e.epochSteps, e.steps) || e.steps == halpernAfter:
		e.balance(primalDistance, math.Sqrt(simd.SquaredDistance(e.nextY, e.anchor.y)), 0.5, 10)
		e.from.assign(e.x, e.r, e.nextY)
		e.anchor.assign(e.x, e.r, e.nextY)
		e.epochSteps = 0
	case halpern:
		blend := iterate.Halpern(e.epochSteps-1, 1)
		reflect(e.from.x, e.x, e.anchor.x, blend)
		reflect(e.from.r, e.r, e.anchor.r, blend)
		reflect(e.from.y, e.nextY, e.anchor.y, blend)
	default:
		e.from.assign(e.x, e.r, e.nextY)
	}
}

func reflect(z, next, anchor []float64, blend simd.Halpern) {
	simd.Axpby(z, blend.Next, next, blend.Current, z)
	simd.Axpy(z, blend.Anchor, anchor)
}

// plan sets the steps until the next measurement: few while each one finds many columns
// missing, and then enough for the passes over A to be a small part of the work.
func (e *explicit) plan(violated int) {
	switch {
	case e.set.Whole:
		e.interval = wholeInterval
	case float64(violated*e.Width) > e.support/4:
		e.interval = max(2, e.interval/2)
	default:
		e.interval = min(2*e.interval, int(clamp(2*e.PassWork/e.set.Work, 8, 64)))
	}
	e.countdown = e.interval
}

// start begins an epoch at the current point.
func (e *explicit) start() {
	e.from.assign(e.x, e.r, e.y)
	e.anchor.assign(e.x, e.r, e.y)
	e.epochSteps, e.interval, e.countdown = 0, 2, 2
}
