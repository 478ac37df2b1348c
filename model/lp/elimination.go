package lp

import (
	"math"
	"slices"
)

// An elimination carries points between a form and the smaller one that [eliminate] made of it.
type elimination struct {
	outer, inner          *form
	keptRows, keptColumns []int32
	changes               []change
	stored                []cell
	reducedCosts          []float64 // of the outer form
}

type changeKind uint8

const (
	fixed       changeKind = iota // the pivot's column got the value
	substituted                   // the pivot's row, which adds up to the value, was solved for its column
	bounded                       // the pivot's row made the value a bound on its column: the upper one if cost is 1
	forced                        // the pivot's row fixed its columns, by its upper bound if the value is 1
)

// A change holds the other cells of the pivot's row and column, and that column's cost, as they were.
type change struct {
	kind        changeKind
	pivot       cell
	row, column span
	value, cost float64
}

// A span is a run of the stored cells.
type span struct{ from, to int32 }

func (e *elimination) cellsOf(s span) []cell { return e.stored[s.from:s.to] }

// price returns the reduced cost of the change's column, with its cost counted weight times.
func (e *elimination) price(c *change, y []float64, weight float64) float64 {
	sum := weight * c.cost
	for _, o := range e.cellsOf(c.column) {
		sum += o.value * y[o.row]
	}
	return sum
}

// reduce returns the inner form's point for a point of the outer one. It overwrites y.
func (e *elimination) reduce(x, y []float64) (innerX, innerY []float64) {
	if slices.ContainsFunc(y, func(v float64) bool { return v != 0 }) {
		for k := range e.changes {
			if c := &e.changes[k]; c.kind == substituted {
				y[c.pivot.row] += e.price(c, y, 1) / c.pivot.value
			}
		}
	}
	innerY = pick(y, e.keptRows)
	e.inner.rows.allowSigns(innerY)
	return pick(x, e.keptColumns), innerY
}

// restorePrimal sets x from a point of the inner form if weight is 1, or from a direction if it is 0.
func (e *elimination) restorePrimal(x, inner []float64, weight float64) {
	expand(x, inner, e.keptColumns)
	for k := len(e.changes) - 1; k >= 0; k-- {
		switch c := &e.changes[k]; c.kind {
		case fixed:
			x[c.pivot.column] = weight * c.value
		case substituted:
			value := weight * c.value
			for _, o := range e.cellsOf(c.row) {
				value -= o.value * x[o.column]
			}
			if value /= c.pivot.value; weight != 0 {
				value = e.outer.column.clip(int(c.pivot.column), value)
			}
			x[c.pivot.column] = value
		}
	}
}

// nearBound is the share of a bound within which a column may pass its reduced cost to the row that gave the bound.
const nearBound = 1e-9

// restoreDual sets y from the inner form's multipliers at the restored point x, or from a ray if x is nil.
func (e *elimination) restoreDual(y, inner, x []float64) {
	weight, z := 1.0, e.reducedCosts
	if x == nil {
		weight = 0
	}
	clear(y)
	expand(y, inner, e.keptRows)
	for k, j := range e.keptColumns {
		z[j] = weight*e.inner.cost[k] + e.inner.columns.RowDot(k, inner)
	}
	for k := len(e.changes) - 1; k >= 0; k-- {
		c := &e.changes[k]
		switch i, j := c.pivot.row, c.pivot.column; c.kind {
		case fixed:
			z[j] = e.price(c, y, weight)
		case substituted:
			z[j] = c.pivot.value * y[i]
			y[i] -= e.price(c, y, weight) / c.pivot.value
		case bounded:
			if c.cost*z[j] < 0 && (x == nil || math.Abs(x[j]-c.value) <= nearBound*(1+math.Abs(c.value))) {
				y[i], z[j] = y[i]-z[j]/c.pivot.value, 0
			}
		case forced:
			for _, o := range e.cellsOf(c.row) {
				y[i] = c.value * max(c.value*y[i], -c.value*z[o.column]/o.value)
			}
			for _, o := range e.cellsOf(c.row) {
				z[o.column] += o.value * y[i]
			}
		}
	}
	e.outer.rows.allowSigns(y)
}
