package lp

import (
	"math"

	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// The iteration works on x less an origin, which follows x. Steps then keep their digits on top of a
// baseline such as a timestamp. This is iterative refinement, as in Gleixner, Steffy and Wolter,
// "Iterative refinement for linear programming" (2016), but without leaving the iteration.

// farFromOrigin is how many of an epoch's moves x may be from the origin before that follows.
const farFromOrigin = 1e7

// withOwnBounds returns a copy of f whose bounds can be moved.
func (f *form) withOwnBounds() *form {
	g := *f
	g.column, g.rows = f.column.clone(), f.rows.clone()
	return &g
}

// followPoint moves the origin to x⁺ if the epoch's move is about to be lost in x⁺'s rounding.
func (e *engine) followPoint() {
	e.scratch = [2]float64{}
	for j, unit := range e.units.Columns {
		e.scratch[0] = iterate.Larger(e.scratch[0], square(e.next[j]/unit))
		e.scratch[1] = iterate.Larger(e.scratch[1], square(e.primalDrift[j]/unit))
	}
	if e.form.group.Max(e.scratch[:]); !(e.scratch[0] > square(farFromOrigin)*e.scratch[1]) {
		return
	}
	for j, x := range e.next {
		moved := e.position(j)
		if e.next[j] = x - (moved - e.primalOrigin[j]); moved == e.stated.column.lower[j] || moved == e.stated.column.upper[j] {
			e.next[j] = 0
		}
		e.primalOrigin[j] = moved
	}
	e.shiftBounds()
	e.activate(e.next)
}

// position returns the j-th entry of x⁺ from the stated origin. One that is at a bound is so exactly.
func (e *engine) position(j int) float64 {
	switch e.next[j] {
	case e.form.column.lower[j]:
		return e.stated.column.lower[j]
	case e.form.column.upper[j]:
		return e.stated.column.upper[j]
	}
	return e.stated.column.clip(j, e.primalOrigin[j]+e.next[j])
}

// shiftBounds states the bounds from the origin. It overwrites fresh.
func (e *engine) shiftBounds() {
	f, stated := e.form, e.stated
	simd.Axpby(f.column.lower, 1, stated.column.lower, -1, e.primalOrigin)
	simd.Axpby(f.column.upper, 1, stated.column.upper, -1, e.primalOrigin)
	clear(e.rowSums)
	f.addProducts(e.rowSums, e.primalOrigin)
	stated.rows.copyTo(f.rows)
	for range 2 { // The rounded products, and then what rounding left of them.
		for i := range e.rowSums {
			e.fresh[i] = e.rowSums[i].Value()
			e.rowSums[i].Add(-e.fresh[i])
		}
		f.group.Sum(e.fresh)
		simd.Axpy(f.rows.lower, -1, e.fresh)
		simd.Axpy(f.rows.upper, -1, e.fresh)
	}
}

// addProducts adds Ax to the rows' sums.
func (f *form) addProducts(sums []certify.Sum, x []float64) {
	for j, value := range x {
		if value != 0 {
			rows, entries := f.columns.Row(j)
			for k, i := range rows {
				sums[i].AddProduct(entries[k], value)
			}
		}
	}
}

// columnSum returns first + (Aᵀy)ⱼ, and the magnitudes of its terms. It takes twice float64's
// precision if half of the digits cancel.
func (f *form) columnSum(j int, first float64, y []float64) (value, terms float64) {
	rows, entries := f.columns.Row(j)
	value, terms = first, math.Abs(first)
	for k, i := range rows {
		term := entries[k] * y[i]
		value, terms = value+term, terms+math.Abs(term)
	}
	if !(math.Abs(value) < 1e-8*terms) {
		return value, terms
	}
	var sum certify.Sum
	sum.Add(first)
	for k, i := range rows {
		sum.AddProduct(entries[k], y[i])
	}
	return sum.Value(), terms
}
