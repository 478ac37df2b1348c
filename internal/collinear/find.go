package collinear

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// A column is replaced if less than the share collinear is left, unless that may be rounding alone.
	collinear, dependent = 1e-4, 1e-13
	// mostPivots, of one pattern, keeps the work linear in the entries.
	mostPivots = 24
	// A pattern of fewer than manyRows is compared only with columns that are about as short.
	manyRows = 5
	// leastValue is clear of underflow.
	leastValue = 1e-200
)

// A Role says whether a column may be a pivot: one whose multiples are added to others, so that its unknown changes.
type Role int8

// The roles. A column that is alone in some row is Bounded, if not Kept.
const (
	Free Role = iota
	// Bounded is a pivot only if it is an intercept. Otherwise its bounds would become as ill-conditioned as the columns were.
	Bounded
	Kept
	// Roomy has bounds that are too far out to hold it, and is a pivot like a Free one.
	Roomy
)

// Find returns the change for a matrix, given also its transpose and its columns' roles, or nil for all Free.
// A pivot serves only the columns that have all its rows, so that the only fill is in those that it has to itself.
func Find(a, transposed *sparse.CSR, roles []Role) (t Change) {
	f := finder{a: a, columns: columns{given: transposed}, budget: 4 * a.Nonzeros()}
	for pivots := f.pivots(roles); len(pivots) > 0 && f.budget > 0; {
		count := 1
		for count < len(pivots) && slices.Equal(pivots[0].rows, pivots[count].rows) {
			count++
		}
		for _, c := range slices.Backward(f.gather(pivots[:count]).orthogonalise()) {
			f.combine(c)
			t = append(t, c)
		}
		pivots = pivots[count:]
	}
	return t
}

type finder struct {
	a *sparse.CSR
	columns
	// budget is how many more entries may be looked at.
	budget int
}

// A pivot comes with the rows that it shares with other columns.
type pivot struct {
	column int32
	rows   []int32
}

func (f *finder) length(row int32) int { return f.a.Start[row+1] - f.a.Start[row] }

// pivots lists the columns that may be those, with equal patterns side by side.
func (f *finder) pivots(roles []Role) (pivots []pivot) {
	alone := func(row int32) bool { return f.length(row) == 1 }
	for j := range f.given.Rows {
		rows, values := f.given.Row(j)
		if len(rows) < 2 || roles != nil && roles[j] == Kept {
			continue
		}
		if roles != nil && roles[j] == Bounded || slices.ContainsFunc(rows, alone) {
			if !f.isIntercept(rows, values) {
				continue
			}
			rows = slices.DeleteFunc(slices.Clone(rows), alone)
		}
		pivots = append(pivots, pivot{int32(j), rows})
	}
	slices.SortFunc(pivots, func(p, q pivot) int { return cmp.Or(slices.Compare(p.rows, q.rows), cmp.Compare(p.column, q.column)) })
	return pivots
}

// isIntercept reports whether a column has manyRows in common with others, and one magnitude in most of them.
func (f *finder) isIntercept(rows []int32, values []float64) bool {
	if len(rows) < manyRows {
		return false
	}
	count, alike, middle := 0, 0, math.Abs(values[len(values)/2])
	for e, row := range rows {
		if f.length(row) > 1 {
			if count++; math.Abs(values[e]) == middle {
				alike++
			}
		}
	}
	return alike >= manyRows && 2*alike > count
}

// A denseColumn holds a column's entries in the rows of a pattern, over the largest of them.
type denseColumn struct {
	column int32
	values []float64
	unit   float64
	// spread is 0 for entries of one magnitude, as an intercept's are, and infinite if it is no pivot.
	spread float64
}

type denseBlock []denseColumn

// gather returns the pivots, and the other columns that have all their rows, if there are two in all.
func (f *finder) gather(pivots []pivot) (block denseBlock) {
	rows := pivots[0].rows
	candidates, _ := f.a.Row(int(slices.MinFunc(rows, func(i, k int32) int { return f.length(i) - f.length(k) })))
	var members []int32
	for _, j := range candidates {
		own, _ := f.given.Row(int(j))
		if f.budget--; len(own) >= len(rows) && (len(rows) >= manyRows || len(own) <= 2*len(rows)) && eachPlace(own, rows, func(_, _ int) { f.budget-- }) {
			members = append(members, j)
		}
	}
	if len(members) < 2 {
		return nil
	}
	for _, j := range members {
		own, values := f.at(j)
		c := denseColumn{column: j, values: make([]float64, len(rows)), spread: math.Inf(1)}
		eachPlace(own, rows, func(k, e int) { c.values[k] = values[e] })
		if c.unit = simd.AbsMax(c.values); !(c.unit > leastValue) {
			continue
		}
		simd.Scale(c.values, 1/c.unit, c.values)
		if _, isPivot := slices.BinarySearchFunc(pivots, j, func(p pivot, j int32) int { return cmp.Compare(p.column, j) }); isPivot {
			c.spread = 1 - simd.AbsSum(c.values)/float64(len(rows))
		}
		block = append(block, c)
	}
	return block
}

// eachPlace visits each rows[k] as own[e], and reports whether all were found. Both lists ascend.
func eachPlace(own, rows []int32, visit func(k, e int)) bool {
	e := 0
	for k, row := range rows {
		if e < len(own) && own[e] < row {
			skipped, _ := slices.BinarySearch(own[e:], row)
			e += skipped
		}
		if e == len(own) || own[e] != row {
			return false
		}
		visit(k, e)
		e++
	}
	return true
}

// evenRows scales each row to a largest entry of 1, so that one in large units is not all that is compared.
func (b denseBlock) evenRows() {
	weights := make([]float64, len(b[0].values))
	for _, c := range b {
		for i, value := range c.values {
			if value = math.Abs(value); value > weights[i] {
				weights[i] = value
			}
		}
	}
	for i, largest := range weights {
		weights[i] = 1 / max(largest, leastValue)
	}
	for _, c := range b {
		simd.Mul(c.values, c.values, weights)
	}
}

// orthogonalise returns the combinations, each in terms of the columns as they were.
func (b denseBlock) orthogonalise() (found []Combination) {
	if len(b) < 2 {
		return nil
	}
	b.evenRows()
	slices.SortStableFunc(b, func(c, d denseColumn) int { return cmp.Compare(c.spread, d.spread) })
	// What is left of pivot k has the length lengths[k], and is itself plus mixes[k] times the earlier ones.
	var pivots denseBlock
	var lengths [mostPivots]float64
	var mixes [mostPivots][mostPivots]float64
	for _, c := range b {
		var mix [mostPivots]float64
		before := math.Sqrt(simd.SumSquares(c.values))
		for k, earlier := range pivots {
			share := simd.Dot(earlier.values, c.values) / (lengths[k] * lengths[k])
			simd.Axpy(c.values, -share, earlier.values)
			simd.Axpy(mix[:k], -share, mixes[k][:k])
			mix[k] = -share
		}
		after := math.Sqrt(simd.SumSquares(c.values))
		if !(after > dependent*before*(1+simd.AbsSum(mix[:len(pivots)]))) {
			continue
		}
		if after < collinear*before {
			combined := Combination{Column: c.column, Shrink: before / after}
			for k, earlier := range pivots {
				combined.Pivots, combined.factors = append(combined.Pivots, earlier.column), append(combined.factors, mix[k]*c.unit/earlier.unit)
			}
			found = append(found, combined)
		}
		if k := len(pivots); k < mostPivots && !math.IsInf(c.spread, 0) {
			pivots, lengths[k], mixes[k] = append(pivots, c), after, mix
		}
	}
	return found
}
