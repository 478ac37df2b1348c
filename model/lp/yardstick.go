package lp

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// rounding is the share of a sum's terms that float64 cannot resolve in the point and the data.
	rounding = 1e-15
	// mostExcused bounds the miss that passes for rounding, as a share of the data's size. Iterates
	// that have run off would otherwise excuse anything.
	mostExcused = 1e-3
	// A bound or a cost that was computed may come out as 1e-15 where zero is meant. One is taken for
	// such noise under noiseShare of 1, or of the largest if that is less. It then excuses misses of
	// noiseGrowth times its size, since the rows pass it on.
	noiseShare, noiseGrowth = 1e-12, 10
)

// A yardstick says how much the misses of the rows, or of the columns' reduced costs, matter.
type yardstick struct {
	// largest is each one's largest coefficient, and typical the size of terms that the data suggest.
	largest, typical []float64
	// noise is the miss, in units, that may be left over from computing the data.
	noise float64
}

// unit returns the size that caps the k-th scale.
func (y yardstick) unit(k int) float64 { return iterate.Smaller(1, y.largest[k]) }

// measure returns what is left of the k-th miss after rounding in its terms, and that over its scale.
// The scale is the size of the terms, but never above 1 or the largest coefficient, so that a
// baseline buys no slack.
func (y yardstick) measure(k int, miss, terms float64) (excess, relative float64) {
	scale := iterate.Smaller(y.unit(k), terms+math.Abs(miss)+y.typical[k])
	dataSize := iterate.Larger(iterate.Larger(1, y.largest[k]), y.typical[k])
	if excess = math.Abs(miss) - iterate.Smaller(rounding*(terms+scale), mostExcused*dataSize) - y.noise*y.unit(k); excess <= 0 {
		return 0, 0
	}
	return math.Copysign(excess, miss), excess / scale
}

// weight returns Σ|vₖ|, with each in its unit.
func (y yardstick) weight(v []float64) (sum float64) {
	for k, value := range v {
		sum += math.Abs(value) * y.unit(k)
	}
	return sum
}

// newYardsticks returns those of f's rows and columns, without their typical sizes.
func newYardsticks(f *form) (rows, columns yardstick) {
	m, n := f.shape()
	rows = yardstick{largest: make([]float64, m), typical: make([]float64, m)}
	columns = yardstick{largest: make([]float64, n), typical: make([]float64, n)}
	for j, cost := range f.cost {
		largest := math.Abs(cost)
		indices, entries := f.columns.Row(j)
		for k, i := range indices {
			size := math.Abs(entries[k])
			largest, rows.largest[i] = iterate.Larger(largest, size), iterate.Larger(rows.largest[i], size)
		}
		columns.largest[j] = largest
	}
	f.group.Max(rows.largest)
	most := []float64{f.rows.mostDemand(), simd.AbsMax(f.cost)}
	for j := range n {
		most[0] = iterate.Larger(most[0], f.column.meantSize(j))
	}
	f.group.Max(most)
	noise := []float64{rows.findNoise(most[0], f.rows.demand), columns.findNoise(most[1], func(j int) float64 { return math.Abs(f.cost[j]) })}
	f.group.Max(noise)
	rows.noise, columns.noise = noiseGrowth*noise[0], noiseGrowth*noise[1]
	return rows, columns
}

// findNoise returns the largest of the sizes, of bounds or of costs, that is noise beside most.
func (y yardstick) findNoise(most float64, size func(k int) float64) (noise float64) {
	for k := range y.largest {
		if size(k) < noiseShare*min(1, most)*y.unit(k) {
			noise = iterate.Larger(noise, size(k)/y.unit(k))
		}
	}
	return noise
}

// setTypicalSizes completes the yardsticks, and sets the unit of an objective that is zero: a quarter of
// the least cost, or of a typical term if that is less.
// What the presolve has settled is exact but for rounding, and needs no typical size.
func (c *certifier) setTypicalSizes(r *reduction, reduced *form, units scaling) {
	rows, columns := c.rowScale, c.columnScale
	primal, dual := units.typicalBound(reduced, box.demand).mean(), units.typicalCost(reduced).mean()
	for k, i := range r.keptRows {
		rows.typical[i] = cmp.Or(primal/units.Rows[k], 1)
	}
	for _, d := range r.duplicates {
		rows.typical[d.row] = math.Abs(d.factor) * rows.typical[d.kept]
	}
	for k, j := range r.keptColumns {
		columns.typical[j] = cmp.Or(dual/units.Columns[k], 1)
	}
	c.objectiveUnit = min(1, c.leastCost(), cmp.Or(primal*dual, 1)) / 4
}
