// Package collinear changes the unknowns of a problem whose columns are nearly combinations of each other.
//
// Unix times beside an intercept are such columns, and so are the powers of a year. No scaling tells them
// apart, a factor squares what little differs, and a point far from the optimum has tiny residuals. So each
// is replaced by what modified Gram-Schmidt leaves of it.
package collinear

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/certify"
)

// A Change is x = T·x′, as combinations in the order in which they apply to the matrix. Nil is the identity.
type Change []Combination

// A Combination adds multiples of the Pivots to a Column, which that makes Shrink times smaller.
type Combination struct {
	Column  int32
	Pivots  []int32
	Shrink  float64
	factors []float64
}

// Transposed returns the transpose of A·T, given that of A.
func (t Change) Transposed(transposed *sparse.CSR) *sparse.CSR {
	m := columns{given: transposed}
	for _, c := range t {
		m.combine(c)
	}
	changed := sparse.NewRows(transposed.Rows, transposed.Cols, transposed.Nonzeros())
	for j := range transposed.Rows {
		rows, values := m.at(int32(j))
		changed.Index, changed.Values = append(changed.Index, rows...), append(changed.Values, values...)
		changed.EndRow()
	}
	return changed
}

// Costs replaces those of x by those of x′.
func (t Change) Costs(cost []float64) {
	for _, c := range t {
		var sum certify.Sum
		sum.Add(cost[c.Column])
		for k, pivot := range c.Pivots {
			sum.AddProduct(c.factors[k], cost[pivot])
		}
		cost[c.Column] = sum.Value()
	}
}

// Restore replaces x′ by x.
func (t Change) Restore(x []float64) {
	for _, c := range slices.Backward(t) {
		c.carry(x, 1)
	}
}

// Reduce replaces x by x′.
func (t Change) Reduce(x []float64) {
	for _, c := range t {
		c.carry(x, -1)
	}
}

func (c Combination) carry(x []float64, sign float64) {
	for k, pivot := range c.Pivots {
		x[pivot] = math.FMA(sign*c.factors[k], x[c.Column], x[pivot])
	}
}

// columns are the rows of a transpose, some of which have been combined.
type columns struct {
	given   *sparse.CSR
	changed map[int32]column
}

type column struct {
	rows   []int32
	values []float64
}

func (m *columns) at(j int32) (rows []int32, values []float64) {
	if c, ok := m.changed[j]; ok {
		return c.rows, c.values
	}
	return m.given.Row(int(j))
}

// combine takes compensated sums, since nearly all of their terms cancel.
func (m *columns) combine(c Combination) {
	own, values := m.at(c.Column)
	if _, isCopy := m.changed[c.Column]; !isCopy {
		own, values = slices.Clone(own), slices.Clone(values)
	}
	sums := map[int32]certify.Sum{}
	for k, pivot := range c.Pivots {
		rows, entries := m.at(pivot)
		for e, row := range rows {
			sum := sums[row]
			sum.AddProduct(c.factors[k], entries[e])
			sums[row] = sum
		}
	}
	for row, sum := range sums {
		e, found := slices.BinarySearch(own, row)
		if !found {
			own, values = slices.Insert(own, e, row), slices.Insert(values, e, 0)
		}
		sum.Add(values[e])
		values[e] = sum.Value()
	}
	if m.changed == nil {
		m.changed = map[int32]column{}
	}
	m.changed[c.Column] = column{own, values}
}
