package lp

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/iterate"
)

const (
	// Each pass of the presolve reads the whole matrix. It makes up to maxPasses while they drop a
	// good share of the rows, and goes on for any gain until it has read smallWork entries.
	maxPasses, smallWork = 30, 5e6
	// overlap is the share of their terms by which the presolve lets two bounds cross.
	overlap = 1e-12
)

// A reduction is a presolved form, with what it takes to carry its solution back. It works in
// passes over the columns, with one sum over the ranks for what it needs to know of the rows.
type reduction struct {
	original *form
	// column and rows are the bounds so far, by original index. The rows' leave out the fixed columns.
	column, rows box
	// bulk is the size of the terms that may have gone into a row's bounds, which sets their rounding error.
	bulk                []float64
	columnGone, rowGone []bool
	fixed               []float64 // the value of each column that is gone
	counts              []float64 // each row's entries in the columns that are left

	passes     []boundingPass
	duplicates []duplicate
	// passesBeforeMerge is how many of the passes came before the duplicates were merged.
	passesBeforeMerge int

	// The presolve stops at a conflict, and keeps what looks like a ray for the solver to check.
	dualRay, primalRay []float64

	keptColumns, keptRows               []int32
	columnSubtractions, rowSubtractions subtractions
	primalWork, dualWork                []float64 // a value for each column and row of the reduced form
}

// presolve drops empty, free, singleton, forcing and duplicate rows, and columns that are fixed or that
// nothing keeps from their best bound, empty ones among them. Last, it removes baselines.
func presolve(f *form, rowScale yardstick) (*reduction, *form) {
	m, n := f.shape()
	r := &reduction{
		original: f, column: f.column.clone(), rows: f.rows.clone(), bulk: make([]float64, m),
		columnGone: make([]bool, n), rowGone: make([]bool, m), fixed: make([]float64, n),
	}
	for i := range m {
		r.bulk[i] = f.rows.demand(i) + rowScale.noise*rowScale.unit(i)/overlap
	}
	sums, merged := make([]float64, 5*m+1), false
	size := f.total(float64(f.columns.Nonzeros()+n)) + float64(m)
	for pass := 0; r.dualRay == nil; pass++ {
		cheap := float64(pass)*size < smallWork
		if pass >= maxPasses && !cheap {
			break
		}
		r.dropColumns(sums)
		forced := r.force(sums[3*m:4*m], sums[4*m:5*m])
		dropped := forced + r.dropRows()
		if dropped*500 > m || dropped > 0 && cheap || r.dualRay != nil {
			continue
		}
		if merged {
			break
		}
		if merged = true; r.mergeDuplicates()*500 <= m {
			break
		}
	}
	reduced := r.reduced()
	r.removeBaselines(reduced)
	r.primalWork, r.dualWork = make([]float64, len(reduced.cost)), make([]float64, len(reduced.rows.lower))
	return r, reduced
}

// dropColumns fixes what columns it can, and finds each row's count of entries in the others, and its range.
func (r *reduction) dropColumns(sums []float64) {
	f, m := r.original, len(r.rowGone)
	clear(sums)
	counts, shift, bulk, unbounded := sums[:m], sums[m:2*m], sums[2*m:3*m], -1
	least, most := sums[3*m:4*m], sums[4*m:5*m]
	for j, gone := range r.columnGone {
		if gone {
			continue
		}
		rows, entries := f.columns.Row(j)
		value, settled := r.settle(j)
		if settled && finite(value) {
			r.columnGone[j], r.fixed[j] = true, value
			for k, i := range rows {
				shift[i] += entries[k] * value
				bulk[i] += math.Abs(entries[k] * value)
			}
			continue
		}
		if settled && f.cost[j] != 0 {
			unbounded, sums[5*m] = j, 1
		}
		lower, upper := r.column.lower[j], r.column.upper[j]
		for k, i := range rows {
			a, b := entries[k]*lower, entries[k]*upper
			counts[i], least[i], most[i] = counts[i]+1, least[i]+iterate.Smaller(a, b), most[i]+iterate.Larger(a, b)
		}
	}
	f.group.Sum(sums)
	for i := range m {
		r.rows.lower[i], r.rows.upper[i], r.bulk[i] = r.rows.lower[i]-shift[i], r.rows.upper[i]-shift[i], r.bulk[i]+bulk[i]
	}
	if r.counts = counts; sums[5*m] > 0 && r.primalRay == nil {
		if r.primalRay = make([]float64, len(r.fixed)); unbounded >= 0 {
			r.primalRay[unbounded] = -math.Copysign(1, f.cost[unbounded])
		}
	}
}

// settle returns the value, perhaps infinite, that column j can take in some optimum whatever the
// others do, if it finds one.
func (r *reduction) settle(j int) (value float64, settled bool) {
	lower, upper, cost := r.column.lower[j], r.column.upper[j], r.original.cost[j]
	if lower == upper {
		return lower, true
	}
	mayFall, mayRise := cost >= 0, cost <= 0
	rows, entries := r.original.columns.Row(j)
	for k, i := range rows {
		if r.rowGone[i] {
			continue
		}
		mayRise = mayRise && !finite(r.rows.toward(int(i), entries[k]))
		mayFall = mayFall && !finite(r.rows.toward(int(i), -entries[k]))
		if !mayRise && !mayFall {
			return 0, false
		}
	}
	return r.column.best(j, mayFall, mayRise), true
}

// dropRows drops the free, the empty and the singleton rows, and returns how many.
func (r *reduction) dropRows() (dropped int) {
	var single []int32
	for i, gone := range r.rowGone {
		switch miss := -r.rows.clip(i, 0); {
		case gone:
		case r.counts[i] == 0 && math.Abs(miss) > r.slack(i):
			r.conflict()[i] = math.Copysign(1, miss)
			return dropped
		case r.counts[i] == 0 || !finite(r.rows.lower[i]) && !finite(r.rows.upper[i]):
			r.rowGone[i] = true
			dropped++
		case r.counts[i] == 1:
			single = append(single, int32(i))
		}
	}
	if len(single) > 0 {
		dropped += r.dropSingletons(single)
	}
	return dropped
}

// slack returns by how much row i may be missed before the presolve sees a conflict.
func (r *reduction) slack(i int) float64 { return conflictMargin(overlap, r.bulk[i], 1) }

// conflict starts the dual ray.
func (r *reduction) conflict() []float64 {
	r.dualRay = make([]float64, len(r.rowGone))
	return r.dualRay
}

// reduced returns the form that is left.
func (r *reduction) reduced() *form {
	f := r.original
	r.keptColumns, r.keptRows = kept(r.columnGone), kept(r.rowGone)
	g := &form{
		group: f.group, columns: f.columns, cost: pick(f.cost, r.keptColumns),
		column: r.column.pick(r.keptColumns), rows: r.rows.pick(r.keptRows),
	}
	r.rows, r.bulk, r.counts = box{}, nil, nil
	if len(r.keptColumns) == len(r.columnGone) && len(r.keptRows) == len(r.rowGone) {
		return g
	}
	renumbered := make([]int32, len(r.rowGone))
	for to, i := range r.keptRows {
		renumbered[i] = int32(to)
	}
	a := &sparse.CSR{
		Rows: len(r.keptColumns), Cols: len(r.keptRows), Start: make([]int, len(r.keptColumns)+1),
		Index: make([]int32, 0, f.columns.Nonzeros()), Values: make([]float64, 0, f.columns.Nonzeros()),
	}
	for to, j := range r.keptColumns {
		rows, entries := f.columns.Row(int(j))
		for k, i := range rows {
			if !r.rowGone[i] {
				a.Index, a.Values = append(a.Index, renumbered[i]), append(a.Values, entries[k])
			}
		}
		a.Start[to+1] = len(a.Index)
	}
	g.columns = a
	return g
}

func kept(gone []bool) []int32 {
	indices := make([]int32, 0, len(gone))
	for i, isGone := range gone {
		if !isGone {
			indices = append(indices, int32(i))
		}
	}
	return indices
}

func pick(values []float64, indices []int32) []float64 {
	picked := make([]float64, len(indices))
	for to, i := range indices {
		picked[to] = values[i]
	}
	return picked
}
