package lp

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A ray proves something only if its products with A have the right signs, and in floating point
// some will miss by rounding. A ray passes when all of these hold, none of which depends on units:
const (
	// No miss is above rayFault times the magnitudes of its own terms. The ray is then exact for a
	// matrix that differs from A by that share of each entry.
	rayFault = 1e-11
	// Its value is above rayMargin times the magnitudes of the value's terms. What has cancelled
	// within a product counts too, at a small share.
	rayMargin = 1e-9
	cancelled = 1e-4
	// The misses could undo its value only at a point rayReach times larger than both the iterate and
	// the size that the data suggest.
	rayReach = 1e6
	// unitRounding is added to each miss, as a share of its terms, for what rounding may have hidden.
	unitRounding = 1e-16
)

// The sums that a ray is judged by.
const (
	rayValue = iota
	rayBulk
	rayDoubt
	rayMisses
	raySizes
	raySums
)

// A rayCheck says whether a ray passes, and if not, whether noise may be all that spoils it.
type rayCheck struct{ proven, promising bool }

func newRayCheck(sums []float64, fault float64) rayCheck {
	stands := sums[rayValue] > rayMargin*sums[rayBulk]
	return rayCheck{
		proven:    stands && fault <= rayFault && sums[rayValue] > rayReach*sums[rayDoubt],
		promising: stands && sums[rayMisses] <= 1e-5*sums[raySizes],
	}
}

// noteMiss adds to sums a product whose sign is restricted, and which missed by miss.
func noteMiss(sums []float64, miss, size, reach float64) {
	sums[rayMisses] += miss
	sums[rayDoubt] += (miss + unitRounding*size) * reach
}

// checkDualRay checks Farkas's proof that no point is feasible: over the columns' box, ⟨y, Ax⟩ stays
// above the most that the rows' box allows it. reach is a plausible magnitude for each column.
func (c *certifier) checkDualRay(y, reach []float64) rayCheck {
	sums, fault := c.rowSums[:raySums], c.largest[:]
	clear(sums)
	clear(fault)
	for col := range c.cost {
		rows, entries := c.columns.Row(col)
		var slope, size float64
		for k, i := range rows {
			term := entries[k] * y[i]
			slope, size = slope+term, size+math.Abs(term)
		}
		if size == 0 {
			continue
		}
		sums[raySizes] += size
		if bound := c.column.toward(col, -slope); finite(bound) {
			sums[rayValue], sums[rayBulk] = sums[rayValue]+slope*bound, sums[rayBulk]+(math.Abs(slope)+cancelled*size)*math.Abs(bound)
			slope = 0
		}
		noteMiss(sums, math.Abs(slope), size, reach[col])
		fault[0] = max(fault[0], math.Abs(slope)/size)
	}
	c.group.Sum(sums)
	c.group.Max(fault)
	for i, multiplier := range y {
		if multiplier != 0 {
			term := multiplier * c.rows.toward(i, multiplier)
			sums[rayValue], sums[rayBulk] = sums[rayValue]-term, sums[rayBulk]+math.Abs(term)
		}
	}
	return newRayCheck(sums, fault[0])
}

// checkPrimalRay checks that the objective falls along d, and that no row stops a move along it.
// No column's own bound may stop d. reach is a plausible magnitude for each multiplier.
func (c *certifier) checkPrimalRay(d, reach []float64) rayCheck {
	m := len(reach)
	slopes, sizes, sums := c.rowSums[:m], c.rowSums[m:2*m], c.rowSums[2*m:]
	clear(c.rowSums)
	for col, move := range d {
		if move != 0 {
			rows, entries := c.columns.Row(col)
			addScaled(slopes, sizes, rows, entries, move)
			sums[rayValue], sums[rayBulk] = sums[rayValue]-c.cost[col]*move, sums[rayBulk]+math.Abs(c.cost[col]*move)
		}
	}
	c.group.Sum(c.rowSums)
	fault := 0.0
	for i, slope := range slopes {
		if !finite(c.rows.toward(i, slope)) {
			slope = 0
		}
		if sizes[i] != 0 {
			noteMiss(sums, math.Abs(slope), sizes[i], reach[i])
			fault = max(fault, math.Abs(slope)/sizes[i])
		}
	}
	sums[raySizes] = simd.Sum(sizes)
	return newRayCheck(sums, fault)
}

// allowMoves zeroes each part of d that its own bound would stop.
func (b box) allowMoves(d []float64) {
	for j, move := range d {
		if finite(b.toward(j, move)) {
			d[j] = 0
		}
	}
}
