package lp

import (
	"math"

	"github.com/spida-solver/spida/internal/iterate"
)

// seekPivot solves row i for a column, if one is worth it: a column that then needs no bounds, either
// of a pair, or a slack.
func (e *eliminator) seekPivot(i int32) {
	places, equation := e.row(i), e.rowBounds.lower[i] == e.rowBounds.upper[i]
	rest, largest := len(places)-1, 0.0
	for _, k := range places {
		largest = iterate.Larger(largest, e.scaled(k))
	}
	best, free, least, level := int32(-1), false, mostFill+1, 0.0
	for _, k := range places {
		c := e.cells[k]
		others := int(e.columns[c.column].count) - 1
		fill := (others-1)*(rest-1) - 2
		if fill >= least || others > 0 && (!equation || rest > mostCopied) {
			continue
		}
		// A lone column takes an inequality to the bound that its cost favours, unless its own bounds stop it.
		b := e.rowBounds.toward(int(i), -e.cost[c.column]*c.value)
		switch {
		case !(math.Abs(b) < farBound) || math.Abs(e.cost[c.column]) > mostCost || e.scaled(k) < leastPivot*largest:
		case equation && rest == 1:
			if best < 0 || e.columns[c.column].count < e.columns[e.cells[best].column].count {
				best, level = k, b
			}
		case e.isFree(c, b):
			best, least, level, free = k, fill, b, true
		case equation && others == 0 && best < 0:
			best, level = k, b
		}
	}
	if best < 0 {
		return
	}
	if j := e.cells[best].column; free {
		e.columnBounds.lower[j], e.columnBounds.upper[j] = math.Inf(-1), math.Inf(1)
	}
	e.substitute(best, level)
}

func (e *eliminator) scaled(k int32) float64 {
	return math.Abs(e.cells[k].value) * e.units.Columns[e.cells[k].column]
}

// boundsOfRest returns what the pivot's column allows the other terms of its row, if all add up to b.
func (e *eliminator) boundsOfRest(pivot cell, b float64) (lower, upper float64) {
	j := int(pivot.column)
	return b - pivot.value*e.columnBounds.toward(j, pivot.value), b - pivot.value*e.columnBounds.toward(j, -pivot.value)
}

// substitute solves the row of the cell at place k, which adds up to b, for its column.
func (e *eliminator) substitute(k int32, b float64) {
	pivot := e.cells[k]
	i, j := pivot.row, pivot.column
	e.set(k, 0)
	rest, others := e.store(e.row(i)), e.store(e.column(j))
	e.changes = append(e.changes, change{kind: substituted, pivot: pivot, row: rest, column: others, value: b, cost: e.cost[j]})
	e.drop(&e.columns[j])
	for _, o := range e.cellsOf(others) {
		factor := o.value / pivot.value
		e.shiftRow(o.row, factor*b)
		e.bulk[o.row] += math.Abs(factor) * e.bulk[i]
	}
	for _, c := range e.cellsOf(rest) {
		e.subtract(c.column, c.value/pivot.value, e.cellsOf(others))
		e.cost[c.column] = lessMultiple(e.cost[c.column], c.value/pivot.value, e.cost[j])
	}
	e.rowBounds.lower[i], e.rowBounds.upper[i] = e.boundsOfRest(pivot, b)
	e.bulk[i] += math.Abs(pivot.value) * e.columnBounds.demand(int(j))
	e.unsettle(&e.rows[i])
	e.reviewRow(i)
}

// subtract takes factor times the given cells from those of column j in the same rows.
func (e *eliminator) subtract(j int32, factor float64, cells []cell) {
	if len(cells) == 0 {
		return
	}
	places := e.column(j)
	e.work += len(places)
	for _, k := range places {
		e.placeOf[e.cells[k].row] = k + 1
	}
	for _, c := range cells {
		if k := e.placeOf[c.row] - 1; k >= 0 {
			e.set(k, lessMultiple(e.cells[k].value, factor, c.value))
		} else if value := -factor * c.value; value != 0 {
			e.insert(cell{c.row, j, value})
		}
	}
	for _, k := range places {
		e.placeOf[e.cells[k].row] = 0
	}
}
