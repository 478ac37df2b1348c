package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// build writes the inner problem.
func (r *reduction) build() {
	p, inf := r.given, math.Inf(1)
	linear, n := len(p.RowLower), p.A.Cols
	r.column, r.row = make([]int32, n), make([]int32, linear)
	q := &Problem{Constant: p.Constant, Offset: slices.Clone(p.Offset), Cones: p.Cones}
	cost := slices.Clone(p.Cost)
	for _, d := range r.definitions {
		r.column[d.column], r.row[d.equality] = none, none
		q.Offset[int(d.coneRow)-linear] = d.entry / d.pivot * p.RowLower[d.equality]
		if price := p.Cost[d.column] / d.pivot; price != 0 {
			p.A.AddRow(cost, -price, int(d.equality))
			q.Constant += price * p.RowLower[d.equality]
		}
	}
	columns, rows := renumber(r.column), renumber(r.row)
	q.Cost, q.Lower, q.Upper = r.kept(cost, r.column, 0), r.kept(p.Lower, r.column, -inf), r.kept(p.Upper, r.column, inf)
	q.RowLower, q.RowUpper = r.kept(p.RowLower, r.row, 0), r.kept(p.RowUpper, r.row, 0)
	q.A = sparse.NewRows(rows+len(r.lifted)+len(p.Offset), columns+len(r.lifted), p.A.Nonzeros()+2*len(r.lifted))
	for i, place := range r.row {
		if place != none {
			r.copyRow(q.A, p.A, i, 1)
		}
	}
	for k, row := range r.lifted {
		r.copyRow(q.A, p.A, int(row), 1)
		extendRow(q.A, columns+k, -1)
		offset := &q.Offset[int(row)-linear]
		q.RowLower[rows+k], q.RowUpper[rows+k], *offset = -*offset, -*offset, 0
	}
	definitions, lifts := r.definitions, 0
	for i := linear; i < p.A.Rows; i++ {
		switch {
		case len(definitions) > 0 && int(definitions[0].coneRow) == i:
			r.copyRow(q.A, p.A, int(definitions[0].equality), -definitions[0].entry/definitions[0].pivot)
			definitions = definitions[1:]
		case lifts < len(r.lifted) && int(r.lifted[lifts]) == i:
			q.A.EndRow()
			extendRow(q.A, columns+lifts, 1)
			lifts++
		default:
			r.copyRow(q.A, p.A, i, 1)
		}
	}
	if p.P != nil {
		q.P = sparse.NewRows(q.A.Cols, q.A.Cols, p.P.Nonzeros())
		for j, place := range r.column {
			if place != none {
				r.copyRow(q.P, p.P, j, 1)
			}
		}
		for range r.lifted {
			q.P.EndRow()
		}
	}
	r.inner = q
}

func renumber(places []int32) (count int) {
	for i, place := range places {
		if place != none {
			places[i] = int32(count)
			count++
		}
	}
	return count
}

// kept returns the values that have a place, and then the given one for each lifted row.
func (r *reduction) kept(values []float64, places []int32, lifted float64) []float64 {
	all := make([]float64, 0, len(values)+len(r.lifted))
	for i, place := range places {
		if place != none {
			all = append(all, values[i])
		}
	}
	for range r.lifted {
		all = append(all, lifted)
	}
	return all
}

func (r *reduction) copyRow(into, a *sparse.CSR, row int, factor float64) {
	columns, values := a.Row(row)
	for e, j := range columns {
		if place := r.column[j]; place != none {
			into.Append(int(place), factor*values[e])
		}
	}
	into.EndRow()
}

// extendRow adds an entry to the last row.
func extendRow(a *sparse.CSR, column int, value float64) {
	a.Index, a.Values = append(a.Index, int32(column)), append(a.Values, value)
	a.Start[len(a.Start)-1]++
}
