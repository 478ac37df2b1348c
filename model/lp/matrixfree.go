package lp

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// The matrix-free recipe looks at the distance ‖T(z) − z‖ every checkInterval steps, and gives
	// it to the restart rule, with the share necessary.
	checkInterval = 40
	necessary     = 0.5
	// blowUp is the growth of the distance at which an epoch is done again with less reflection.
	// Reflection is safe on equations alone: it overflows on min 0: x = 1, x ≤ 1.
	blowUp = 10
	// stepShare is the share of the longest safe step that is taken.
	stepShare = 0.998
	// From step settled on, a row or column that sat out an epoch counts only idleShare as much.
	settled   = 200
	idleShare = 0.03
	// maxWeight keeps the steps finite while the iterates run off along a ray.
	maxWeight = 1e20
)

func (e *engine) startMatrixFree() {
	e.scalePrimalSteps()
	for i, unit := range e.units.Rows {
		e.sigma[i] = square(stepShare*unit) * e.weight
	}
}

func (e *engine) runMatrixFree(blend simd.Halpern) (checked bool) {
	if e.age > 1 && e.age%checkInterval != 0 {
		e.step(blend)
		return false
	}
	e.evaluate()
	distance := e.primalDistance(e.x)
	for i, sigma := range e.sigma {
		distance += square(e.ascent(i)-e.y[i]) / sigma
	}
	if distance = math.Sqrt(distance); e.age == 1 {
		e.epoch.Begin(distance)
		e.advance(blend)
		return false
	}
	if !(distance <= blowUp*e.epoch.First) && e.reflection > 0 {
		e.reflection, e.age = e.reflection-0.5, 0
		copy(e.x, e.x0)
		copy(e.next, e.x0)
		copy(e.y, e.y0)
		copy(e.fresh, e.activity0)
		e.anchor()
		return false
	}
	e.record()
	if e.epoch.Ends(distance, necessary, e.age, e.steps) {
		e.restartMatrixFree()
	} else {
		e.advance(blend)
	}
	return true
}

// primalDistance returns the squared distance from x to x⁺, over all ranks.
func (e *engine) primalDistance(x []float64) float64 {
	e.scratch[0] = weightedDistance(e.next, x, e.tau)
	e.form.group.Sum(e.scratch[:1])
	return e.scratch[0]
}

func (e *engine) restartMatrixFree() {
	e.accept()
	shift := iterate.Balance(e.primalDistance(e.x0), weightedDistance(e.y, e.y0, e.sigma), 0.5, 100)
	e.weight = min(max(shift*e.weight, 1/maxWeight), maxWeight)
	if e.steps >= settled {
		e.favourActive()
	} else {
		e.startMatrixFree()
	}
	e.followPoint()
	copy(e.x, e.next)
	e.anchor()
	e.age, e.reflection = 0, 1
}

// favourActive fits the steps to the part of the matrix that was active in the epoch, after accept.
// For any positive w and v, τⱼ = wⱼ/Σᵢ|aᵢⱼ|vᵢ and σᵢ = vᵢ/Σⱼ|aᵢⱼ|wⱼ are safe steps. Small weights
// on the idle rows and columns lengthen the steps of the others, and a wrong guess costs only time.
func (e *engine) favourActive() {
	f, v, sums := e.form, e.trial, e.sigma
	for i, unit := range e.units.Rows {
		if v[i] = unit; e.y[i] == 0 && e.y0[i] == 0 && f.rows.lower[i] != f.rows.upper[i] {
			v[i] *= idleShare
		}
	}
	clear(sums)
	for j, w := range e.units.Columns {
		if x := e.next[j]; x == e.x0[j] && (x == f.column.lower[j] || x == f.column.upper[j]) {
			w *= idleShare
		}
		rows, entries := f.columns.Row(j)
		sum := 0.0
		for k, i := range rows {
			size := math.Abs(entries[k])
			sum, sums[i] = sum+size*v[i], sums[i]+size*w
		}
		e.tau[j] = w / cmp.Or(sum, 1/w) / e.weight
	}
	f.group.Sum(sums)
	for i, sum := range sums {
		e.sigma[i] = square(stepShare) * v[i] / cmp.Or(sum, 1/v[i]) * e.weight
	}
}
