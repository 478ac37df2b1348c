package regression

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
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

// shrinkGroup is a proximal gradient step. The trace of the group's Hessian bounds its curvature.
func (d *descent) shrinkGroup(b block) {
	if b.factor == 0 {
		for i := b.lo; i < b.hi; i++ {
			d.minimiseEntry(block{lo: i})
		}
		return
	}
	curvature, target := simd.Sum(d.model.diagonal[b.lo:b.hi]), vector.Resize(&d.trial, b.hi-b.lo)
	for k := range target {
		if target[k] = curvature*d.beta[b.lo+k] - d.model.slope(b.lo+k); d.positive {
			target[k] = max(target[k], 0)
		}
	}
	var share float64
	if size := length(target); size > d.l1*b.weight && curvature > 0 {
		share = (1 - d.l1*b.weight/size) / (curvature + d.l2*b.factor)
	}
	for k, v := range target {
		d.setEntry(b.lo+k, share*v)
	}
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
