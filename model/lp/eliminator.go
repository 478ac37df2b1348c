package lp

import (
	"math"
	"slices"
)

// The second part of the presolve solves equations for columns, and takes those columns out of the
// other rows, as in Andersen and Andersen, "Presolving in linear programming" (1995). The equation
// stays as a row that holds the column's bounds, and goes too if it is always met or has one entry.
// Unlike the first part, it changes the matrix a row at a time, so a group does without.

const (
	// Models with fewer entries than leastEliminated gain nothing. A bound further than farBound from
	// zero, or a cost above mostCost, would take digits from those that it is mixed with.
	leastEliminated, farBound, mostCost = 300, 1e8, 1e6
	// A pivot has leastPivot of its scaled row's largest entry. It makes at most mostFill more entries
	// than it takes away, and copies at most mostCopied to other rows.
	leastPivot, mostFill, mostCopied = 0.05, 4, 50
	// The search ends after maxSweeps, or once it has read workPerEntry cells for each of the matrix's.
	maxSweeps, workPerEntry = 20, 100
	// leastGain is the share of the rows and columns that must go for the result to be used.
	leastGain = 0.03
)

// An eliminator changes a copy of a form, and notes each change in its elimination.
type eliminator struct {
	editable
	*elimination
	cost                    []float64
	columnBounds, rowBounds box
	units                   scaling
	bulk                    []float64 // the size of the terms that went into a row's bounds
	reaches                 []reach   // of each row that has not changed
	work, mostWork          int       // in cells read
	placeOf                 []int32   // for each row, one more than the place of a column's cell in it
	// conflict says that the form seems to have no optimum. The steps prove that better on it as it was.
	conflict bool
}

// eliminate returns a smaller form with the same optimum, and the way back from it, or else nil.
func eliminate(f *form, units scaling) (*elimination, *form) {
	m, n := f.shape()
	if f.group.Size() > 1 || f.columns.Nonzeros() < leastEliminated || max(f.rows.mostDemand(), f.column.mostDemand()) > farBound {
		return nil, nil
	}
	e := &eliminator{
		editable: newEditable(f.columns), elimination: &elimination{outer: f}, units: units,
		cost: slices.Clone(f.cost), columnBounds: f.column.clone(), rowBounds: f.rows.clone(),
		bulk: make([]float64, m), placeOf: make([]int32, m), reaches: make([]reach, m), mostWork: workPerEntry * f.columns.Nonzeros(),
	}
	for i := range e.bulk {
		e.bulk[i] = f.rows.demand(i)
	}
	for sweep := 0; sweep < maxSweeps && e.sweep() && !e.conflict; sweep++ {
	}
	gone := 0
	for _, lines := range [2][]line{e.rows, e.columns} {
		for _, l := range lines {
			if l.gone {
				gone++
			}
		}
	}
	if e.conflict || float64(gone) < leastGain*float64(m+n) {
		return nil, nil
	}
	core := &form{group: f.group}
	core.columns, e.keptRows, e.keptColumns = e.compact()
	core.cost, core.column, core.rows = pick(e.cost, e.keptColumns), e.columnBounds.pick(e.keptColumns), e.rowBounds.pick(e.keptRows)
	e.inner, e.reducedCosts = core, make([]float64, n)
	return e.elimination, core
}

// sweep looks at each row and column that has changed, and reports whether there was one.
func (e *eliminator) sweep() (found bool) {
	for i := range e.rows {
		if row := &e.rows[i]; row.state != reviewed && !row.gone && e.work < e.mostWork {
			found = true
			e.reviewRow(int32(i))
		}
	}
	for j := range e.columns {
		if column := &e.columns[j]; column.state != reviewed && !column.gone {
			column.state, found = reviewed, true
			e.reviewColumn(int32(j))
		}
	}
	return found
}

// reviewRow drops row i, or a side of it, if it can.
func (e *eliminator) reviewRow(i int32) {
	r := e.reachOf(i)
	e.rows[i].state = reviewed
	lower, upper, slack := e.rowBounds.lower[i], e.rowBounds.upper[i], blur*e.bulk[i]
	switch above, below := r.keeps(lower, upper, slack); {
	case above && below:
		e.drop(&e.rows[i])
	case r.noLeast == 0 && r.least >= upper-slack:
		e.conflict = e.conflict || r.least > upper+slack
		e.force(i, 1)
	case r.noMost == 0 && r.most <= lower+slack:
		e.conflict = e.conflict || r.most < lower-slack
		e.force(i, -1)
	case e.rows[i].count == 1:
		e.bound(i)
	case lower != upper && (above && finite(lower) || below && finite(upper)):
		if above {
			e.rowBounds.lower[i] = math.Inf(-1)
		} else {
			e.rowBounds.upper[i] = math.Inf(1)
		}
		e.unsettle(&e.rows[i])
	default:
		e.seekPivot(i)
	}
}

func (e *eliminator) shiftRow(i int32, by float64) {
	e.rowBounds.lower[i], e.rowBounds.upper[i], e.bulk[i] = e.rowBounds.lower[i]-by, e.rowBounds.upper[i]-by, e.bulk[i]+math.Abs(by)
}

// force fixes the columns of a row that they can only just meet: its upper bound if side is 1, or else its lower one.
func (e *eliminator) force(i int32, side float64) {
	row := e.store(e.row(i))
	e.changes = append(e.changes, change{kind: forced, pivot: cell{row: i}, row: row, value: side})
	e.drop(&e.rows[i])
	for _, c := range e.cellsOf(row) {
		e.fix(c.column, e.columnBounds.toward(int(c.column), -side*c.value))
	}
}

// bound turns a row with one entry into bounds on its column.
func (e *eliminator) bound(i int32) {
	c := e.cells[e.row(i)[0]]
	j := int(c.column)
	for _, side := range [2]float64{-1, 1} {
		if limit := e.rowBounds.toward(int(i), side*c.value) / c.value; side*limit < side*e.columnBounds.toward(j, side) {
			limit = e.columnBounds.clip(j, limit)
			if side > 0 {
				e.columnBounds.upper[j] = limit
			} else {
				e.columnBounds.lower[j] = limit
			}
			e.changes = append(e.changes, change{kind: bounded, pivot: c, value: limit, cost: side})
		}
	}
	e.drop(&e.rows[i])
	e.unsettle(&e.columns[j])
}

// reviewColumn fixes column j if nothing keeps it from its best bound.
func (e *eliminator) reviewColumn(j int32) {
	mayFall, mayRise := e.cost[j] >= 0, e.cost[j] <= 0
	if e.columnBounds.lower[j] == e.columnBounds.upper[j] {
		e.fix(j, e.columnBounds.lower[j])
		return
	}
	for _, k := range e.column(j) {
		c := e.cells[k]
		mayRise = mayRise && !finite(e.rowBounds.toward(int(c.row), c.value))
		if mayFall = mayFall && !finite(e.rowBounds.toward(int(c.row), -c.value)); !mayRise && !mayFall {
			break
		}
	}
	if value := e.columnBounds.best(int(j), mayFall, mayRise); (mayFall || mayRise) && math.Abs(value) < farBound {
		e.fix(j, value)
	} else if e.columns[j].count == 1 {
		e.rows[e.cells[e.column(j)[0]].row].state = changed
	}
}

func (e *eliminator) fix(j int32, value float64) {
	column := e.store(e.column(j))
	e.changes = append(e.changes, change{kind: fixed, pivot: cell{column: j}, column: column, value: value, cost: e.cost[j]})
	for _, c := range e.cellsOf(column) {
		e.shiftRow(c.row, c.value*value)
	}
	e.drop(&e.columns[j])
}

// store keeps the cells at the given places for the way back.
func (e *eliminator) store(places []int32) span {
	from := len(e.stored)
	for _, k := range places {
		e.stored = append(e.stored, e.cells[k])
	}
	return span{int32(from), int32(len(e.stored))}
}
