package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/collinear"
)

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
	for _, c := range change {
		for _, j := range c.Pivots {
			if roles[j] != collinear.Free {
				roles[j], r.freed = collinear.Free, append(r.freed, int(j))
				q.RowLower, q.RowUpper = append(q.RowLower, p.Lower[j]), append(q.RowUpper, p.Upper[j])
				q.Lower[j], q.Upper[j] = math.Inf(-1), math.Inf(1)
			}
		}
	}
	change.Costs(q.Cost)
	*transposed = *change.Transposed(withBoundRows(p, r.freed).Transpose())
	q.A = transposed.Transpose()
	return r
}

// roomy is the size from which a bound is taken to be written for "none".
const roomy = 1e9

func pivotRoles(p *Problem) []collinear.Role {
	roles := make([]collinear.Role, p.A.Cols)
	for j, lower := range p.Lower {
		if lower == p.Upper[j] {
			roles[j] = collinear.Kept
		} else if lower > -roomy || p.Upper[j] < roomy {
			roles[j] = collinear.Bounded
		} else if !math.IsInf(lower, 0) || !math.IsInf(p.Upper[j], 0) {
			roles[j] = collinear.Roomy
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

// withBoundRows returns A with a row for each of the columns, between the linear rows and the cones'.
func withBoundRows(p *Problem, columns []int) *sparse.CSR {
	a := sparse.NewRows(p.A.Rows+len(columns), p.A.Cols, p.A.Nonzeros()+len(columns))
	copyRows := func(from, to int) {
		for i := from; i < to; i++ {
			index, values := p.A.Row(i)
			a.Index, a.Values = append(a.Index, index...), append(a.Values, values...)
			a.EndRow()
		}
	}
	copyRows(0, len(p.RowLower))
	for _, j := range columns {
		a.Append(j, 1)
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
		s.shrunk, s.boundRow = map[int]float64{}, map[int]int{}
		for _, c := range r.change {
			inner := later.innerColumn(int(c.Column))
			s.shrunk[inner] = max(s.shrunk[inner], c.Shrink)
		}
		for at, j := range r.freed {
			if row := later.innerRow(len(r.row) + at); row != none {
				s.boundRow[later.innerColumn(j)] = row
			}
		}
	}
}
