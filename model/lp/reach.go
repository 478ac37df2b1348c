package lp

// A reach is the least and the most that a row's terms can add up to: the finite terms, and a count of the others.
type reach struct {
	least, most     float64
	noLeast, noMost int
}

// add counts the term of a cell once, or takes it out again if times is −1.
func (r *reach) add(c cell, bounds box, times int) {
	least, most := c.value*bounds.lower[c.column], c.value*bounds.upper[c.column]
	if c.value < 0 {
		least, most = most, least
	}
	// A far bound is left out, since it would take the digits of the others with it.
	if least > -farBound {
		r.least += float64(times) * least
	} else {
		r.noLeast += times
	}
	if most < farBound {
		r.most += float64(times) * most
	} else {
		r.noMost += times
	}
}

// keeps reports whether the sum always stays above lower, and below upper, but for slack.
func (r reach) keeps(lower, upper, slack float64) (above, below bool) {
	return !finite(lower) || r.noLeast == 0 && r.least >= lower-slack, !finite(upper) || r.noMost == 0 && r.most <= upper+slack
}

func (e *eliminator) reachOf(i int32) reach {
	if row := &e.rows[i]; row.state == changed {
		e.reaches[i], row.state, e.work = reach{}, summed, e.work+int(row.count)
		for _, k := range e.row(i) {
			e.reaches[i].add(e.cells[k], e.columnBounds, 1)
		}
	}
	return e.reaches[i]
}

// implies reports whether the cell's row, with the given bounds, keeps its column above its lower
// bound, and below its upper one.
func (e *eliminator) implies(c cell, rowLower, rowUpper float64) (lower, upper bool) {
	rest, j, slack := e.reachOf(c.row), int(c.column), blur*e.bulk[c.row]
	rest.add(c, e.columnBounds, -1)
	least, most := c.value*e.columnBounds.toward(j, -c.value), c.value*e.columnBounds.toward(j, c.value)
	lower = !finite(least) || rest.noMost == 0 && rowLower-rest.most >= least-slack
	upper = !finite(most) || rest.noLeast == 0 && rowUpper-rest.least <= most+slack
	if c.value < 0 {
		return upper, lower
	}
	return lower, upper
}

// isFree reports whether the pivot's column needs no bounds once its row adds up to b.
func (e *eliminator) isFree(pivot cell, b float64) bool {
	lower, upper := e.implies(pivot, b, b)
	for _, k := range e.column(pivot.column) {
		if lower && upper {
			break
		}
		if c := e.cells[k]; c.row != pivot.row {
			above, below := e.implies(c, e.rowBounds.lower[c.row], e.rowBounds.upper[c.row])
			lower, upper, e.work = lower || above, upper || below, e.work+1
		}
	}
	return lower && upper
}
