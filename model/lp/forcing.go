package lp

import (
	"math"
	"slices"
)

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
