package lp

import "slices"

// expand spreads the first values of reduced over the kept places of full.
func expand(full, reduced []float64, kept []int32) {
	for k, i := range kept {
		full[i] = reduced[k]
	}
}

// reduce returns the reduced form's point for a point of the original one.
func (r *reduction) reduce(x, y []float64) (reducedX, reducedY []float64) {
	y = slices.Clone(y)
	for _, d := range r.duplicates {
		y[d.kept] += d.factor * y[d.row]
	}
	reducedX, reducedY = pick(x, r.keptColumns), make([]float64, len(r.dualWork))
	copy(reducedY, pick(y, r.keptRows))
	r.columnSubtractions.apply(reducedX)
	r.rowSubtractions.apply(reducedY)
	return reducedX, reducedY
}

// restorePrimal sets x to the original form's point for a point of the reduced one.
func (r *reduction) restorePrimal(x, reduced []float64) {
	r.expandPrimal(x, r.fixed, reduced)
	for _, s := range r.columnSubtractions {
		j := r.keptColumns[s.pivot]
		x[j] = r.column.clip(int(j), x[j])
	}
}

// expandPrimal sets x to a point or a direction of the reduced form, and to dropped in the other columns.
func (r *reduction) expandPrimal(x, dropped, reduced []float64) {
	clear(x[copy(x, dropped):])
	copy(r.primalWork, reduced)
	r.columnSubtractions.undo(r.primalWork)
	expand(x, r.primalWork, r.keptColumns)
}

// expandDual sets y to the reduced form's multipliers, and to zero in the dropped rows.
func (r *reduction) expandDual(y, reduced []float64) {
	clear(y)
	copy(r.dualWork, reduced)
	r.rowSubtractions.undo(r.dualWork)
	expand(y, r.dualWork, r.keptRows)
}

// restoreDual gives the dropped rows their multipliers in y, where they must be zero. A row that
// gave a bound takes over that bound's multiplier, which leaves the dual objective as it is. It
// takes none that is negligible on the scale, as its bound may be loose. A ray has no scale, and its
// costs do not count. The scratch has room for a value a row.
func (r *reduction) restoreDual(y, scratch []float64, scale *yardstick) {
	for k, pass := range slices.Backward(r.passes) {
		if k+1 == r.passesBeforeMerge {
			r.restoreDuplicates(y)
		}
		r.restoreBoundingRows(pass, y, scratch, scale)
	}
	if r.passesBeforeMerge == 0 {
		r.restoreDuplicates(y)
	}
}

func (r *reduction) restoreDuplicates(y []float64) {
	for _, d := range slices.Backward(r.duplicates) {
		if d.holds(y[d.kept]) {
			y[d.row], y[d.kept] = y[d.row]+y[d.kept]/d.factor, 0
		}
	}
}

func (r *reduction) restoreBoundingRows(pass boundingPass, y, scratch []float64, scale *yardstick) {
	f, before := r.original, scratch[:len(pass.rows)]
	for k, i := range pass.rows {
		before[k] = y[i]
	}
	taken := int32(-1) // the column whose multiplier has just found its row
	for _, s := range slices.Backward(pass.local) {
		var reducedCost, terms float64
		relative := 1.0
		if j := int(s.column); scale == nil {
			reducedCost = f.columns.RowDot(j, y)
		} else {
			reducedCost, terms = f.columnSum(j, f.cost[j], y)
			_, relative = scale.measure(j, reducedCost, terms)
		}
		if s.column != taken && s.holds(-reducedCost) && relative > negligible {
			y[s.row], taken = y[s.row]-reducedCost/s.entry, s.column
		}
	}
	if f.group.Size() > 1 {
		for k, i := range pass.rows {
			before[k], y[i] = y[i]-before[k], before[k]
		}
		f.group.Sum(before)
		for k, i := range pass.rows {
			y[i] += before[k]
		}
	}
}
