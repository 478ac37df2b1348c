package barrier

import "math"

// rounding is the share of a sum's terms that rounding may leave of it.
const rounding = 0x1p-50

// units are what residuals are measured in, in the form's scale. They grow with no baseline in x, no
// loose bound and no penalty.
//
// A column's length is 1 in the user's units, or the typical bound if that is less. A row's unit is what
// its activity changes by when one column moves by its length. A column's slope is the typical change of
// the objective's gradient, from the lower quartile.
type units struct {
	activity []float64
	slope    float64
	// objective is the size of a typical term of the objective, or zero if there is none.
	objective float64
	// least holds small units, of the activity and of the gradient.
	least pair
}

func newUnits(f *form) units {
	var bounds, slopes, terms, all census
	for _, offset := range f.zeroOffset {
		bounds.add(offset)
	}
	typical := bounds.quantile(0.5, math.Inf(1))
	u := units{activity: make([]float64, f.m+f.n)}
	lengths := u.activity[f.m:]
	for j, scale := range f.scaling.Columns {
		lengths[j] = min(1/scale, typical)
		slope := math.Abs(f.zeroCost[j])
		if curvature := diagonal(f.p, j); curvature > 0 && (slope == 0 || curvature*lengths[j] < slope) {
			slope = curvature * lengths[j]
		}
		slopes.add(slope)
		terms.add(slope * lengths[j])
	}
	for i := range f.m {
		columns, values := f.a.Row(i)
		unit := 0.0
		for e, j := range columns {
			if change := math.Abs(values[e]) * lengths[j]; change > unit {
				unit = change
			}
		}
		u.activity[i] = unit
		all.add(unit)
	}
	u.least.primal = all.quantile(0.25, min(typical, 1))
	for i, unit := range u.activity[:f.m] {
		if unit == 0 {
			u.activity[i] = min(u.least.primal, f.scaling.Rows[i])
		}
	}
	u.slope, u.objective = slopes.quantile(0.25, 1), terms.quantile(0.5, 0)
	u.least.dual = u.slope
	return u
}

// A census counts nonzero numbers by their binary exponent, from 2⁻¹²⁸ to 2¹²⁷.
type census struct{ counts [256]int32 }

func (c *census) add(v float64) {
	if v != 0 {
		c.counts[min(max(int(math.Float64bits(v)>>52&0x7ff)-1023+128, 0), 255)]++
	}
}

// quantile returns the power of two at or under that share of the magnitudes, or else the fallback.
// It leaves out what rounding has made of zeros: numbers that are tiny, also beside the largest.
func (c *census) quantile(share, fallback float64) float64 {
	const ordinary, noise = 128 + 10, 33
	largest := len(c.counts) - 1
	for largest > 0 && c.counts[largest] == 0 {
		largest--
	}
	first, total, seen := max(min(largest, ordinary)-noise, 0), 0, 0
	for _, count := range c.counts[first : largest+1] {
		total += int(count)
	}
	for exponent := first; total > 0; exponent++ {
		if seen += int(c.counts[exponent]); float64(seen) >= share*float64(total) {
			return math.Ldexp(1, exponent-128)
		}
	}
	return fallback
}
