package l1

import (
	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// levelFall is the factor on the level from one pass over A to the next.
	levelFall = 0.3
	// roughGoal is the violation, relative to the worst outside the working set, that is close enough
	// to show which columns are missing.
	roughGoal = 0.2
	// fewMissing is the share of the support under which the set is taken to be nearly complete.
	fewMissing = 0.02
	// overduePasses bounds the work spent on a set that may be the wrong one, in passes over A.
	overduePasses = 20
)

// coordinateDescent is the state of the lasso's own iteration. A step is one sweep of coordinate descent over
// the working set, which decides the support, and then conjugate gradients on that support.
type coordinateDescent struct {
	*workspace
	// level is the multiple of λ being solved for. It falls to 1, so that the early solutions are
	// sparse and the columns that they ask for are likely to stay.
	level float64
	// goal is the violation of the optimality conditions, relative to λ, at which to measure.
	goal float64
	face columns.Face
}

func (d *coordinateDescent) step() (measure bool) {
	violation := d.set.Sweep(d.x, d.r, d.level*d.lambda)
	d.support = d.Nonzeros(d.x)
	if !(violation > d.goal) {
		return true
	}
	d.face.Descend(d.set, d.x, d.r, d.level*d.lambda, d.goal/2)
	return d.Spent-d.spentAtPass > overduePasses*d.PassWork
}

// plan lowers the level, grows the working set for it, and sets the accuracy to reach before
// the next measurement. The prices are Aᵀr/λ.
func (d *coordinateDescent) plan() {
	if d.level = levelFall * min(d.level, d.reach); d.level*levelFall < 1 {
		d.level = 1 // So small a stage is not worth its pass.
	}
	switch violated, worst := d.admit(d.level); {
	case d.level > 1:
		d.goal = roughGoal
	case violated == 0:
		d.goal = min(d.tol, d.goal/4)
	case float64(violated) <= fewMissing*d.support:
		d.goal = d.tol
	default:
		d.goal = max(d.tol, roughGoal*(worst-1))
	}
}

// start begins at x = 0, given prices = Aᵀb, or else at a warm start that is yet to be measured.
func (d *coordinateDescent) start(warm bool) {
	d.level, d.goal = 1, d.tol
	if !warm {
		simd.Scale(d.prices, 1/d.lambda, d.prices)
		d.reach = d.lambdaMax / d.lambda
		d.level = d.reach
		d.plan()
	}
}
