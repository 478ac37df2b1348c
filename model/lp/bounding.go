package lp

import (
	"math"
	"slices"
)

// A boundingPass is the rows that one pass turned into bounds, singleton or forcing ones, and where they tightened
// a column of this rank.
type boundingPass struct {
	rows  []int32
	local []boundingRow
}

// A boundingRow is a row that tightened the bounds of a column, in which it has the entry.
type boundingRow struct {
	row, column int32
	entry       float64
	sides
}

// sides says which bounds a dropped row tightened.
type sides struct{ lower, upper bool }

// holds reports whether the row gave the upper bound, if direction is positive, or else the lower.
func (s sides) holds(direction float64) bool {
	return direction > 0 && s.upper || direction < 0 && s.lower
}

// dropSingletons turns the given rows into bounds on their columns.
func (r *reduction) dropSingletons(single []int32) (dropped int) {
	var pass boundingPass
	misses := make([]float64, len(single)) // ±1 where a row cannot be met
	for j, gone := range r.columnGone {
		if gone {
			continue
		}
		rows, entries := r.original.columns.Row(j)
		for k, i := range rows {
			if r.counts[i] != 1 || r.rowGone[i] {
				continue
			}
			tightened, miss := r.tighten(r.column, j, int(i), entries[k])
			if miss != 0 {
				at, _ := slices.BinarySearch(single, i)
				misses[at] = miss
			} else if tightened != (sides{}) {
				pass.local = append(pass.local, boundingRow{i, int32(j), entries[k], tightened})
			}
		}
	}
	r.original.group.Sum(misses)
	for at, i := range single {
		if misses[at] != 0 {
			r.conflict()[i] = misses[at]
			continue
		}
		r.rowGone[i], pass.rows = true, append(pass.rows, i)
	}
	r.passes = append(r.passes, pass)
	return len(pass.rows)
}

// tighten narrows the k-th interval of b, that of some v, to where factor·v meets row i's bounds.
// If no room would be left it changes nothing, and miss is +1 or −1: the row is too high or too low.
func (r *reduction) tighten(b box, k, i int, factor float64) (tightened sides, miss float64) {
	lower, upper := r.rows.toward(i, -factor)/factor, r.rows.toward(i, factor)/factor
	switch slack := r.slack(i) / math.Abs(factor); {
	case upper < b.lower[k]-slack:
		return sides{}, math.Copysign(1, factor)
	case lower > b.upper[k]+slack:
		return sides{}, -math.Copysign(1, factor)
	}
	tightened = sides{lower > b.lower[k], upper < b.upper[k]}
	b.lower[k], b.upper[k] = b.clip(k, lower), b.clip(k, upper)
	return tightened, 0
}

// force fixes the columns of each row that can be met only with all of them at a bound, and returns
// how many such rows there are. They are empty in the next pass. least and most are the rows' ranges.
func (r *reduction) force(least, most []float64) int {
	var pass boundingPass
	side := make([]int8, len(least)) // 1 where the upper bound forces, and −1 where the lower one does
	for i, gone := range r.rowGone {
		switch slack := rounding * r.bulk[i]; {
		case gone || r.counts[i] < 2:
			continue
		case math.Abs(least[i]-r.rows.upper[i]) <= slack:
			side[i] = 1
		case math.Abs(most[i]-r.rows.lower[i]) <= slack:
			side[i] = -1
		default:
			continue
		}
		pass.rows = append(pass.rows, int32(i))
	}
	if len(pass.rows) == 0 {
		return 0
	}
	for j, gone := range r.columnGone {
		rows, entries := r.original.columns.Row(j)
		if k := slices.IndexFunc(rows, func(i int32) bool { return side[i] != 0 }); k >= 0 && !gone {
			push := float64(side[rows[k]]) * entries[k]
			value := r.column.toward(j, -push)
			r.column.lower[j], r.column.upper[j] = value, value
			pass.local = append(pass.local, boundingRow{rows[k], int32(j), entries[k], sides{push < 0, push > 0}})
		}
	}
	r.passes = append(r.passes, pass)
	return len(pass.rows)
}
