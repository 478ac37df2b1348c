package stated

import (
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/model/conic"
	"github.com/spida-solver/spida/model/lp"
)

// A Translation is a model in the solver's form, with the way back.
type Translation struct {
	// Problem has the model's columns, and then any that its cones need.
	Problem  conic.Problem
	Warnings []string

	model *Model
	// The model's row i is row place[i] of A, or else factor[i] times it is row ^place[i] of G.
	place  []int32
	factor []float64
	// entries are those of G that come from no row. copies are those that put a column into its cone.
	entries, copies []lp.Entry
	squared         []squaredCone
	columns         int
	// occupied marks the rows that have a linear part.
	occupied []bool
}

// A source is what a row of G is made of: a multiple of a row or of a column, and a constant.
type source struct {
	from             origin
	index            int
	factor, constant float64
}

type origin int

const (
	nothing origin = iota
	ownRow
	ownColumn // a column, as the member of a cone that the file states
	anyColumn
)

// Conic translates the model. It refuses a quadratic row that is not convex.
func (m *Model) Conic() (*Translation, error) {
	t := &Translation{model: m, columns: m.A.Cols, place: make([]int32, m.A.Rows), factor: make([]float64, m.A.Rows)}
	p := &t.Problem
	p.Name, p.Maximize, p.Constant = m.Name, m.Maximize, m.Constant
	members := 0
	for _, c := range m.Cones {
		members += c.Size
	}
	p.H, p.Cones = make([]float64, 0, members), make([]conic.Cone, 0, len(m.Cones))
	for k := range m.Cones {
		t.addCone(&m.Cones[k])
	}
	for _, q := range m.QuadraticRows {
		if err := t.addQuadraticRow(q); err != nil {
			return nil, fmt.Errorf("%s %w", m.describe(q), err)
		}
	}
	t.addLinearRows()
	added := t.columns - m.A.Cols
	p.Cost, p.Lower, p.Upper = extend(m.Cost, 0, added), extend(m.Lower, math.Inf(-1), added), extend(m.Upper, math.Inf(1), added)
	if m.ColumnNames != nil {
		p.ColumnNames = extend(m.ColumnNames, "(part of a power cone)", added)
	}
	others, err := lp.SparseMatrix(len(p.H), t.columns, append(t.entries, t.copies...))
	if err != nil {
		return nil, err
	}
	t.entries = nil
	if p.A, p.G = m.A, others; len(p.RowLower) < m.A.Rows || added > 0 {
		t.dealRows(columnsOf(others))
	}
	if len(m.Objective) > 0 {
		p.P, err = m.Objective.hessian(t.columns)
	}
	return t, err
}

func extend[T any](s []T, value T, n int) []T {
	return append(slices.Clip(s), slices.Repeat([]T{value}, n)...)
}

// hessian returns the lower triangle of the terms' second derivative.
func (terms Terms) hessian(n int) (lp.Matrix, error) {
	lower := make([]lp.Entry, len(terms))
	for k, e := range terms {
		if lower[k] = (lp.Entry{Row: max(e.Row, e.Col), Col: min(e.Row, e.Col), Value: e.Value}); e.Row == e.Col {
			lower[k].Value *= 2
		}
	}
	return lp.SparseMatrix(n, n, lower)
}

func (t *Translation) newColumn() source {
	t.columns++
	return source{from: anyColumn, index: t.columns - 1, factor: 1}
}

// cone adds a cone with the given rows.
func (t *Translation) cone(c conic.Cone, rows ...source) {
	c.Size = len(rows)
	t.Problem.Cones = append(t.Problem.Cones, c)
	for _, s := range rows {
		t.coneRow(s)
	}
}

func (t *Translation) coneRow(s source) {
	row := len(t.Problem.H)
	switch entry := (lp.Entry{Row: row, Col: s.index, Value: s.factor}); s.from {
	case ownRow:
		t.place[s.index], t.factor[s.index] = ^int32(row), s.factor
		s.constant += s.factor * t.model.offset(s.index)
	case ownColumn:
		t.copies = append(t.copies, entry)
	case anyColumn:
		t.entries = append(t.entries, entry)
	case nothing:
	}
	t.Problem.H = append(t.Problem.H, s.constant)
}

func (m *Model) offset(row int) float64 {
	if m.Offset == nil {
		return 0
	}
	return m.Offset[row]
}

// addLinearRows gives A the rows that no cone has taken.
func (t *Translation) addLinearRows() {
	m, p := t.model, &t.Problem
	for i, place := range t.place {
		if place < 0 {
			continue
		}
		t.place[i] = int32(len(p.RowLower))
		p.RowLower, p.RowUpper = append(p.RowLower, m.RowLower[i]-m.offset(i)), append(p.RowUpper, m.RowUpper[i]-m.offset(i))
		if m.RowNames != nil {
			p.RowNames = append(p.RowNames, m.RowNames[i])
		}
	}
}

// dealRows splits the model's matrix into A and G. The latter also gets the others, given by columns.
func (t *Translation) dealRows(others *sparse.CSR) {
	all, linear := columnsOf(t.model.A), 0
	for _, i := range all.Index {
		if t.place[i] >= 0 {
			linear++
		}
	}
	a := sparse.NewRows(t.columns, len(t.Problem.RowLower), linear)
	g := sparse.NewRows(t.columns, len(t.Problem.H), len(all.Index)-linear+others.Nonzeros())
	for j := range t.columns {
		if j < all.Rows {
			rows, values := all.Row(j)
			for k, i := range rows {
				if place := t.place[i]; place >= 0 {
					a.Append(int(place), values[k])
				} else {
					g.Append(int(^place), t.factor[i]*values[k])
				}
			}
		}
		g.AppendRow(others, j, 0, 1)
		a.EndRow()
		g.EndRow()
	}
	g.Canonicalize()
	t.Problem.A, t.Problem.G = byColumns(a), byColumns(g)
}
