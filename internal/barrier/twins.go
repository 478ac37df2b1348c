package barrier

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/certify"
)

// A twin is a free column that an equality sets to a multiple of another, as in a symmetric matrix that is stored in full.
type twin struct {
	column, of, equality int32
	// entry is the column's in the equality, and the column is factor times the other.
	entry, factor float64
}

// mergeTwins returns the problem without them, or nil if it has none.
func mergeTwins(p *Problem) *reduction {
	r, paired := &reduction{given: p}, make([]bool, p.A.Cols)
	for i, lower := range p.RowLower {
		columns, values := p.A.Row(i)
		if lower != 0 || p.RowUpper[i] != 0 || len(columns) != 2 || values[0] == 0 || values[1] == 0 || paired[columns[0]] || paired[columns[1]] {
			continue
		}
		if k := slices.IndexFunc(columns, func(j int32) bool { return math.IsInf(p.Lower[j], 0) && math.IsInf(p.Upper[j], 0) }); k >= 0 {
			paired[columns[0]], paired[columns[1]] = true, true
			r.twins = append(r.twins, twin{columns[k], columns[1-k], int32(i), values[k], -values[1-k] / values[k]})
		}
	}
	if r.twins == nil {
		return nil
	}
	r.column, r.row = make([]int32, p.A.Cols), make([]int32, len(p.RowLower))
	r.reduced = make([]float64, p.A.Cols)
	cost := slices.Clone(p.Cost)
	for _, t := range r.twins {
		r.column[t.column], r.row[t.equality] = none, none
		cost[t.of] += t.factor * cost[t.column]
	}
	columns, rows := renumber(r.column), renumber(r.row)
	onto, factors := slices.Clone(r.column), slices.Repeat([]float64{1}, p.A.Cols)
	for _, t := range r.twins {
		onto[t.column], factors[t.column] = onto[t.of], t.factor
	}
	q := &Problem{
		Cost: r.kept(cost, r.column, 0), Constant: p.Constant, A: sparse.NewRows(rows+len(p.Offset), columns, p.A.Nonzeros()),
		RowLower: r.kept(p.RowLower, r.row, 0), RowUpper: r.kept(p.RowUpper, r.row, 0),
		Lower: r.kept(p.Lower, r.column, 0), Upper: r.kept(p.Upper, r.column, 0), Offset: p.Offset, Cones: p.Cones,
	}
	var entries []cell
	for i := range p.A.Rows {
		if i < len(r.row) && r.row[i] == none {
			continue
		}
		index, values := p.A.Row(i)
		entries = entries[:0]
		for e, j := range index {
			entries = append(entries, cell{j: onto[j], value: factors[j] * values[e]})
		}
		addMerged(q.A, entries)
	}
	if r.inner = q; p.P != nil {
		q.P = mergeQuadratic(p.P, onto, factors, columns)
	}
	return r
}

// addMerged adds a row with the entries' sum for each column, but for those that cancel to rounding.
func addMerged(a *sparse.CSR, entries []cell) {
	slices.SortFunc(entries, func(u, v cell) int { return cmp.Compare(u.j, v.j) })
	var sum certify.Sum
	for k, e := range entries {
		if sum.Add(e.value); k+1 == len(entries) || entries[k+1].j != e.j {
			if math.Abs(sum.Value()) > rounding*sum.Magnitude() {
				a.Append(int(e.j), sum.Value())
			}
			sum = certify.Sum{}
		}
	}
	a.EndRow()
}

func mergeQuadratic(p *sparse.CSR, onto []int32, factors []float64, columns int) *sparse.CSR {
	rows := make([][]cell, columns)
	for i, a := range onto {
		index, values := p.Row(i)
		for e, j := range index {
			b, value := onto[j], factors[i]*factors[j]*values[e]
			if a == b && int(j) != i { // The entry and its mirror image meet on the diagonal.
				value *= 2
			}
			rows[max(a, b)] = append(rows[max(a, b)], cell{j: min(a, b), value: value})
		}
	}
	merged := sparse.NewRows(columns, columns, p.Nonzeros())
	for _, entries := range rows {
		addMerged(merged, entries)
	}
	return merged
}

// twinMultipliers sets those of the twins' equalities, so that the twins have no reduced cost. x is nil for a ray.
func (r *reduction) twinMultipliers(y, x []float64) {
	for _, t := range r.twins {
		y[t.equality] = 0
	}
	reduced := r.reducedCosts(y, x)
	for _, t := range r.twins {
		y[t.equality] = reduced[t.column] / t.entry
	}
}
