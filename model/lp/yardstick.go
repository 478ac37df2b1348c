package lp

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/iterate"
)

const (
	// rounding is the share of a sum's terms that float64 cannot resolve in the point and the data.
	rounding = 1e-15
	// mostExcused bounds the miss that passes for rounding, as a share of the data's size. Iterates
	// that have run off would otherwise excuse anything.
	mostExcused = 1e-3
)

// A yardstick says how much the misses of the rows, or of the columns' reduced costs, matter.
type yardstick struct {
	// largest is each one's largest coefficient, and typical the size of terms that the data suggest.
	largest, typical []float64
}

// measure returns what is left of the k-th miss after rounding in its terms, and that over its scale.
// The scale is the size of the terms, but never above 1 or the largest coefficient, so that a
// baseline buys no slack.
func (y yardstick) measure(k int, miss, terms float64) (excess, relative float64) {
	scale := iterate.Smaller(iterate.Smaller(1, y.largest[k]), terms+math.Abs(miss)+y.typical[k])
	dataSize := iterate.Larger(iterate.Larger(1, y.largest[k]), y.typical[k])
	if excess = math.Abs(miss) - iterate.Smaller(rounding*(terms+scale), mostExcused*dataSize); excess <= 0 {
		return 0, 0
	}
	return math.Copysign(excess, miss), excess / scale
}

// weight returns Σ|vₖ|, with each in the unit that caps its scale.
func (y yardstick) weight(v []float64) (sum float64) {
	for k, value := range v {
		sum += math.Abs(value) * iterate.Smaller(1, y.largest[k])
	}
	return sum
}

// newYardsticks returns those of f's rows and columns, and the unit of an objective that is zero: a
// quarter of the least cost, or of a typical term if that is less.
// What the presolve has settled is exact but for rounding, and needs no typical size.
func newYardsticks(f *form, r *reduction, reduced *form, units scaling) (rows, columns yardstick, objective float64) {
	m, n := f.shape()
	rows, columns = yardstick{make([]float64, m), make([]float64, m)}, yardstick{make([]float64, n), make([]float64, n)}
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
	return rows, columns, min(1, f.leastCost(), cmp.Or(primal*dual, 1)) / 4
}
