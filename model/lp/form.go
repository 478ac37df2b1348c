package lp

import (
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/group"
)

// infinity is the magnitude from which a bound counts as absent.
const infinity = 1e20

// A form is a minimisation with every vector present, and a canonical matrix without zeros.
//
// As a saddle point problem, f is the cost plus the columns' box and g is the support function of
// the rows' box. A multiplier y is therefore positive at a row's upper bound, which is the opposite
// of the usual sign, and the reduced costs are c + Aᵀy.
type form struct {
	group        spida.Group
	columns      *sparse.CSR // Aᵀ, for this rank's columns
	cost         []float64
	column, rows box
}

func newForm(p *Problem, g spida.Group) (*form, error) {
	columns, err := p.columns()
	if err != nil {
		return nil, err
	}
	n, m := columns.Rows, columns.Cols
	if err := p.checkVectors(m, n); err != nil {
		return nil, err
	}
	f := &form{
		group: group.Of(g), columns: tidy(columns), cost: make([]float64, n),
		column: box{bounds(p.Lower, n, 0), bounds(p.Upper, n, math.Inf(1))},
		rows:   box{bounds(p.RowLower, m, math.Inf(-1)), bounds(p.RowUpper, m, math.Inf(1))},
	}
	for j, cost := range p.Cost {
		f.cost[j] = p.sense() * cost
	}
	return f, nil
}

// sense turns the user's objective into the one that is minimised, and back.
func (p *Problem) sense() float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// tidy returns a with sorted columns and no zeros. It copies a only if it has to change it.
func tidy(a *sparse.CSR) *sparse.CSR {
	if a.IsCanonical() && !slices.Contains(a.Values, 0) {
		return a
	}
	b := &sparse.CSR{Rows: a.Rows, Cols: a.Cols, Start: slices.Clone(a.Start), Index: slices.Clone(a.Index), Values: slices.Clone(a.Values)}
	b.Canonicalize()
	kept, k := 0, 0
	for j := range b.Rows {
		for ; k < b.Start[j+1]; k++ {
			if b.Values[k] != 0 {
				b.Index[kept], b.Values[kept] = b.Index[k], b.Values[k]
				kept++
			}
		}
		b.Start[j+1] = kept
	}
	b.Index, b.Values = b.Index[:kept], b.Values[:kept]
	return b
}

func bounds(given []float64, n int, absent float64) []float64 {
	if len(given) == 0 {
		return slices.Repeat([]float64{absent}, n)
	}
	values := slices.Clone(given)
	for i, v := range values {
		if math.Abs(v) >= infinity {
			values[i] = math.Copysign(math.Inf(1), v)
		}
	}
	return values
}

// shape returns the number of rows, and of this rank's columns.
func (f *form) shape() (rows, cols int) { return f.columns.Cols, f.columns.Rows }

// total returns the sum of value over the ranks. It allocates, so steps do not call it.
func (f *form) total(value float64) float64 {
	values := []float64{value}
	f.group.Sum(values)
	return values[0]
}

// leastCost returns the least magnitude of a cost that is not zero, over the ranks.
func (f *form) leastCost() float64 {
	negated := []float64{math.Inf(-1)}
	for _, cost := range f.cost {
		if cost != 0 {
			negated[0] = max(negated[0], -math.Abs(cost))
		}
	}
	f.group.Max(negated)
	return -negated[0]
}

// withSlacks returns the form in which every row is an equation: an inequality row becomes
// ⟨a, x⟩ − s = 0, and its bounds go to the new column s.
func (f *form) withSlacks() *form {
	a := &sparse.CSR{
		Rows: f.columns.Rows, Cols: f.columns.Cols,
		Start: slices.Clip(f.columns.Start), Index: slices.Clip(f.columns.Index), Values: slices.Clip(f.columns.Values),
	}
	e := &form{group: f.group, columns: a, cost: slices.Clip(f.cost), column: f.column.clone(), rows: f.rows.clone()}
	for i, lower := range f.rows.lower {
		if upper := f.rows.upper[i]; lower != upper {
			a.Index, a.Values = append(a.Index, int32(i)), append(a.Values, -1)
			a.Start, a.Rows = append(a.Start, len(a.Index)), a.Rows+1
			e.cost, e.column.lower, e.column.upper = append(e.cost, 0), append(e.column.lower, lower), append(e.column.upper, upper)
			e.rows.lower[i], e.rows.upper[i] = 0, 0
		}
	}
	return e
}
