package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/collinear"
)

// A boundRow states a column's bounds, times the entry.
type boundRow struct {
	column, row int
	entry       float64
}

// separateColumns returns the problem with its collinear columns replaced, or nil if it has none. It makes
// the transpose that of the inner problem. P stays as it is, and the bounds of a pivot become a row.
func separateColumns(p *Problem, transposed *sparse.CSR) *reduction {
	roles := pivotRoles(p)
	change := collinear.Find(p.A, transposed, roles)
	if change == nil {
		return nil
	}
	q := *p
	r := &reduction{given: p, inner: &q, change: change, column: make([]int32, p.A.Cols), row: make([]int32, len(p.RowLower))}
	renumber(r.column)
	renumber(r.row)
	q.Cost, q.Lower, q.Upper = slices.Clone(p.Cost), slices.Clone(p.Lower), slices.Clone(p.Upper)
	q.RowLower, q.RowUpper = slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	shrink := make([]float64, p.A.Cols)
	for _, c := range change {
		for _, j := range c.Pivots {
			shrink[j] = max(shrink[j], c.Shrink)
		}
	}
	for j, role := range roles {
		if role == collinear.Bounded && shrink[j] > 0 { // The row must not become all that sets the other columns' scales.
			entry := math.Ldexp(1, -math.Ilogb(shrink[j]))
			r.freed = append(r.freed, boundRow{j, len(q.RowLower), entry})
			q.RowLower, q.RowUpper = append(q.RowLower, entry*p.Lower[j]), append(q.RowUpper, entry*p.Upper[j])
			q.Lower[j], q.Upper[j] = math.Inf(-1), math.Inf(1)
		}
	}
	change.Costs(q.Cost)
	*transposed = *change.Transposed(withBoundRows(p, r.freed).Transpose())
	q.A = transposed.Transpose()
	return r
}

func pivotRoles(p *Problem) []collinear.Role {
	roles := make([]collinear.Role, p.A.Cols)
	for j, lower := range p.Lower {
		if lower == p.Upper[j] {
			roles[j] = collinear.Kept
		} else if !math.IsInf(lower, 0) || !math.IsInf(p.Upper[j], 0) {
			roles[j] = collinear.Bounded
		}
	}
	for j := 0; p.P != nil && j < p.P.Rows; j++ {
		columns, values := p.P.Row(j)
		for e, other := range columns {
			if values[e] != 0 {
				roles[j], roles[other] = collinear.Kept, collinear.Kept
			}
		}
	}
	return roles
}

// withBoundRows returns A with the given rows between the linear rows and the cones'.
func withBoundRows(p *Problem, rows []boundRow) *sparse.CSR {
	a := sparse.NewRows(p.A.Rows+len(rows), p.A.Cols, p.A.Nonzeros()+len(rows))
	copyRows := func(from, to int) {
		for i := from; i < to; i++ {
			index, values := p.A.Row(i)
			a.Index, a.Values = append(a.Index, index...), append(a.Values, values...)
			a.EndRow()
		}
	}
	copyRows(0, len(p.RowLower))
	for _, b := range rows {
		a.Append(b.column, b.entry)
		a.EndRow()
	}
	copyRows(len(p.RowLower), p.A.Rows)
	return a
}

// followSeparation finds the inner places of what separateColumns has changed, after the last reduction.
func (s *restatement) followSeparation() {
	for k, r := range s.reductions {
		if r.change == nil {
			continue
		}
		later := restatement{reductions: s.reductions[k+1:]}
		s.shrunk, s.boundRow = map[int]float64{}, map[int]boundRow{}
		for _, c := range r.change {
			inner := later.innerColumn(int(c.Column))
			s.shrunk[inner] = max(s.shrunk[inner], c.Shrink)
		}
		for _, b := range r.freed {
			if b.column, b.row = later.innerColumn(b.column), later.innerRow(b.row); b.row != none {
				s.boundRow[b.column] = b
			}
		}
	}
}
