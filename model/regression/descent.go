package regression

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/iterate"
)

// A descent minimises a quadratic plus the penalty. A sweep of coordinate descent finds which
// coefficients are not zero, and a Newton step on that face finds their values.
type descent struct {
	*design
	model quadratic
	// beta is the point, and gradient the model's slopes there.
	beta, gradient []float64

	face                        face
	cg                          iterate.ConjugateGradient
	before, slopesBefore, trial []float64
	included                    []bool
}

// round is one sweep and one Newton step. An iterative solve for the step cuts the residual by the
// factor accuracy, and tries harder after each earlier round.
func (d *descent) round(accuracy float64, earlierRounds int) {
	for _, b := range d.blocks {
		if b.hi-b.lo == 1 {
			d.minimiseEntry(b)
		} else {
			d.shrinkGroup(b)
		}
	}
	d.model.slopes(d.gradient)
	if d.listFace(); d.canPivot() {
		d.pivot()
	} else {
		d.solveFace(accuracy, earlierRounds)
		d.searchFace()
	}
}

func (d *descent) minimiseEntry(b block) {
	i, curvature := b.lo, d.model.diagonal[b.lo]
	target, next := curvature*d.beta[i]-d.model.slope(i), 0.0
	if over := math.Abs(target) - d.l1*b.weight; over > 0 && curvature > 0 && (target > 0 || !d.positive) {
		next = math.Copysign(over, target) / (curvature + d.l2*b.factor)
	}
	d.setEntry(i, next)
}

// shrinkGroup is a proximal gradient step. The group's size times its Hessian's diagonal bounds its
// curvature, whatever the columns' units.
func (d *descent) shrinkGroup(b block) {
	if b.factor == 0 {
		for i := b.lo; i < b.hi; i++ {
			d.minimiseEntry(block{lo: i})
		}
		return
	}
	target, l1 := vector.Resize(&d.trial, b.hi-b.lo), d.l1*b.weight
	bound := func(k int) float64 { return float64(len(target)) * d.model.diagonal[b.lo+k] }
	for k := range target {
		if target[k] = bound(k)*d.beta[b.lo+k] - d.model.slope(b.lo+k); bound(k) == 0 || (d.positive && target[k] < 0) {
			target[k] = 0
		}
	}
	curvature := func(k int) float64 { return bound(k) + d.l2*b.factor }
	size := shrunkLength(target, curvature, l1)
	for k, v := range target {
		if v != 0 {
			v *= size / (curvature(k)*size + l1)
		}
		d.setEntry(b.lo+k, v)
	}
}

// shrunkLength returns the length s of the β that minimises Σ (cₖβₖ²/2 − tₖβₖ) + l1·‖β‖, which is
// βₖ = tₖ·s/(cₖs + l1). Newton's method climbs to it from below, as in Qin, Scheinberg and Goldfarb,
// "Efficient block-coordinate descent algorithms for the group lasso" (2013). Without l1 any s will do.
func shrunkLength(t []float64, c func(k int) float64, l1 float64) (s float64) {
	const mostSteps = 100
	if l1 == 0 {
		return 1
	}
	for range mostSteps {
		var squares, slope float64
		for k, v := range t {
			divisor := c(k)*s + l1
			square := (v / divisor) * (v / divisor)
			squares, slope = squares+square, slope+square*c(k)/divisor
		}
		step := (math.Sqrt(squares) - 1) * squares / slope
		if !(step > 1e-14*s) {
			break
		}
		s += step
	}
	return s
}

func (d *descent) setEntry(i int, value float64) {
	if value != d.beta[i] {
		d.model.move(i, value-d.beta[i])
		d.beta[i] = value
	}
}

// moveTo makes point the new beta.
func (d *descent) moveTo(point []float64) {
	f := &d.face
	f.moved, f.by = f.moved[:0], f.by[:0]
	for i, v := range point {
		if v != d.beta[i] {
			f.moved, f.by = append(f.moved, int32(i)), append(f.by, v-d.beta[i])
		}
	}
	copy(d.beta, point)
	d.model.moveAll(f.moved, f.by)
	d.model.slopes(d.gradient)
}

// stopAtZero puts a zero wherever the way from beta to point passes a kink of the penalty.
func (d *descent) stopAtZero(point, beta []float64) {
	for _, b := range d.blocks {
		var along float64
		for i := b.lo; i < b.hi; i++ {
			if d.positive && point[i] < 0 {
				point[i] = 0
			}
			along += point[i] * beta[i]
		}
		if along <= 0 && d.l1*b.weight > 0 {
			clear(point[b.lo:b.hi])
		}
	}
}
