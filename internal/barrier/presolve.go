package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A restatement is a problem with each cone in the form that suits it. A cone whose rows are bare
// variables, mostly defined by an equality each, takes those equalities as its rows. The other way, a
// semidefinite cone whose rows are mostly bare gets variables and equalities for the rest, so that its
// Schur complement is over the rows. The cones' rows keep their order and their values.
type restatement struct {
	given, inner *Problem
	// column and row give the inner place of each given column and linear row, or none. They are nil
	// if nothing was substituted.
	column, row []int32
	definitions []definition
	// lifted lists the cones' rows that got a variable and an equality, which come after the others.
	lifted []int32
}

// A definition is an equality that gives a column, whose one other entry is in a cone's row.
type definition struct {
	column, equality, coneRow int32
	pivot, entry              float64
}

func restate(p *Problem, transposed *sparse.CSR) *restatement {
	r := &restatement{given: p, inner: p}
	if len(p.Cones) == 0 {
		return r
	}
	uses, taken := entanglements(p), make([]int32, len(p.RowLower))
	first := len(p.RowLower)
	for _, c := range p.Cones {
		if !r.findDefinitions(c, first, transposed, uses, taken) && c.Kind == Semidefinite {
			r.findLifts(c, first, transposed, uses)
		}
		first += c.Rows()
	}
	if r.definitions != nil || r.lifted != nil {
		r.build()
	}
	return r
}

// entanglements counts, for each column, its entries in P and in the cones' rows, and its bounds.
func entanglements(p *Problem) []int32 {
	uses := make([]int32, p.A.Cols)
	for _, j := range p.A.Index[p.A.Start[len(p.RowLower)]:] {
		uses[j]++
	}
	for j := range uses {
		if !math.IsInf(p.Lower[j], 0) || !math.IsInf(p.Upper[j], 0) {
			uses[j]++
		}
		if p.P != nil {
			columns, values := p.P.Row(j)
			for e, other := range columns {
				if values[e] != 0 {
					uses[j], uses[other] = uses[j]+1, uses[other]+1
				}
			}
		}
	}
	return uses
}

// bare returns the column of a cone's row, if that is all of the row and is not otherwise entangled.
func bare(a *sparse.CSR, row int, uses []int32) int32 {
	if columns, values := a.Row(row); len(columns) == 1 && values[0] != 0 && uses[columns[0]] == 1 {
		return columns[0]
	}
	return none
}

// findDefinitions adds those of a cone, and reports whether it has any that are worth using.
func (r *restatement) findDefinitions(c Cone, first int, transposed *sparse.CSR, uses, taken []int32) bool {
	p, before, allBare := r.given, len(r.definitions), true
	for row := first; row < first+c.Rows(); row++ {
		j := bare(p.A, row, uses)
		if allBare = allBare && j != none; j == none || p.Offset[row-len(taken)] != 0 {
			continue
		}
		rows, values := transposed.Row(int(j))
		if i := rows[0]; len(rows) == 2 && p.RowLower[i] == p.RowUpper[i] && taken[i] == 0 && isPivot(p.A, i, values[0]) {
			taken[i], r.definitions = 1, append(r.definitions, definition{j, i, int32(row), values[0], values[1]})
		}
	}
	couldBeOwn := c.Kind == Semidefinite || allBare && c.Size <= maxFrame
	if found := r.definitions[before:]; couldBeOwn && 2*len(found) <= c.Rows() {
		for _, d := range found {
			taken[d.equality] = 0
		}
		if r.definitions = r.definitions[:before]; before == 0 {
			r.definitions = nil
		}
	}
	return len(r.definitions) > before
}

// isPivot reports whether dividing a row by one of its entries keeps the others moderate.
func isPivot(a *sparse.CSR, row int32, entry float64) bool {
	const growth = 1e6
	_, values := a.Row(int(row))
	return entry != 0 && !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) > growth*math.Abs(entry) })
}

// smallSchur is the order of a Schur complement that is not worth avoiding.
const smallSchur = 100

// findLifts adds those of a semidefinite cone, if they make its complement much smaller.
func (r *restatement) findLifts(c Cone, first int, transposed *sparse.CSR, uses []int32) {
	a := r.given.A
	touched := slices.Clone(a.Index[a.Start[first]:a.Start[first+c.Rows()]])
	slices.Sort(touched)
	columns := len(slices.Compact(touched))
	if columns <= smallSchur {
		return
	}
	var lifted, coupled []int32
	for row := first; row < first+c.Rows(); row++ {
		if j := bare(a, row, uses); j == none {
			lifted = append(lifted, int32(row))
		} else {
			rows, _ := transposed.Row(int(j))
			coupled = append(coupled, rows[:len(rows)-1]...)
		}
	}
	if slices.Sort(coupled); 4*(len(lifted)+len(slices.Compact(coupled))) < 3*columns {
		r.lifted = append(r.lifted, lifted...)
	}
}

// build writes the inner problem.
func (r *restatement) build() {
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
	q.A = newRows(rows+len(r.lifted)+len(p.Offset), columns+len(r.lifted), p.A.Nonzeros()+2*len(r.lifted))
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
			q.A.Start = append(q.A.Start, len(q.A.Index))
			extendRow(q.A, columns+lifts, 1)
			lifts++
		default:
			r.copyRow(q.A, p.A, i, 1)
		}
	}
	if p.P != nil {
		q.P = newRows(q.A.Cols, q.A.Cols, p.P.Nonzeros())
		for j, place := range r.column {
			if place != none {
				r.copyRow(q.P, p.P, j, 1)
			}
		}
		for range r.lifted {
			q.P.Start = append(q.P.Start, len(q.P.Index))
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
func (r *restatement) kept(values []float64, places []int32, lifted float64) []float64 {
	all := make([]float64, 0, len(values)-len(r.definitions)+len(r.lifted))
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

func newRows(rows, columns, entries int) *sparse.CSR {
	return &sparse.CSR{
		Rows: rows, Cols: columns,
		Start: make([]int, 1, rows+1), Index: make([]int32, 0, entries), Values: make([]float64, 0, entries),
	}
}

func (r *restatement) copyRow(into, a *sparse.CSR, row int, factor float64) {
	columns, values := a.Row(row)
	for e, j := range columns {
		if place := r.column[j]; place != none {
			into.Index, into.Values = append(into.Index, place), append(into.Values, factor*values[e])
		}
	}
	into.Start = append(into.Start, len(into.Index))
}

// extendRow adds an entry to the last row.
func extendRow(a *sparse.CSR, column int, value float64) {
	a.Index, a.Values = append(a.Index, int32(column)), append(a.Values, value)
	a.Start[len(a.Start)-1]++
}
