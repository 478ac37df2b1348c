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
	return pick(x, r.keptColumns), pick(y, r.keptRows)
}

// restorePrimal sets x to the original form's point for a point of the reduced one.
func (r *reduction) restorePrimal(x, reduced []float64) {
	copy(x, r.fixed)
	expand(x, reduced, r.keptColumns)
}

// restoreDual gives the dropped rows their multipliers in y, where they must be zero. A row that
// gave a bound takes over that bound's multiplier, which leaves the dual objective as it is. For a
// ray, the costs do not count. The scratch has room for a value a row.
func (r *reduction) restoreDual(y, scratch []float64, isRay bool) {
	for k, pass := range slices.Backward(r.singletons) {
		if k+1 == r.passesBeforeMerge {
			r.restoreDuplicates(y)
		}
		r.restoreSingletons(pass, y, scratch, isRay)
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

func (r *reduction) restoreSingletons(pass singletonPass, y, scratch []float64, isRay bool) {
	f := r.original
	taken := int32(-1) // the column whose multiplier has just found its row
	for _, s := range slices.Backward(pass.local) {
		reducedCost := f.columns.RowDot(int(s.column), y)
		if !isRay {
			reducedCost += f.cost[s.column]
		}
		if s.column != taken && s.holds(-reducedCost) {
			y[s.row], taken = -reducedCost/s.entry, s.column
		}
	}
	if f.group.Size() > 1 {
		shared := scratch[:len(pass.rows)]
		for k, i := range pass.rows {
			shared[k] = y[i]
		}
		f.group.Sum(shared)
		expand(y, shared, pass.rows)
	}
}
