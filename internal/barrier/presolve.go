package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/collinear"
)

// A reduction is one step of the presolve. The cones' rows keep their order and their values.
type reduction struct {
	given, inner *Problem
	// column and row give the inner place of each given column and linear row, or none.
	column, row []int32
	twins       []twin
	forcings    []forcing
	definitions []definition
	change      collinear.Change
	// freed lists the columns whose bounds became rows, which come after the others.
	freed []int
	// lifted lists the cones' rows that got a variable and an equality, which come after the others.
	lifted []int32
	// x and y hold a restored point, and reduced is scratch.
	x, y, reduced []float64
}

// A definition is an equality that gives a column, whose one other entry is in a cone's row.
type definition struct {
	column, equality, coneRow int32
	pivot, entry              float64
}

// presolve returns the problem with each cone in the form that suits it, and the transpose of its A.
//
// A cone whose rows are bare variables, mostly defined by an equality each, takes those equalities as
// its rows. The other way, a semidefinite cone whose rows are mostly bare gets variables and equalities
// for the rest, so that its Schur complement is over the rows.
func presolve(p *Problem) (*restatement, *sparse.CSR) {
	s := &restatement{given: p, inner: p}
	if slices.ContainsFunc(p.Cones, func(c Cone) bool { return c.Kind == Semidefinite }) {
		s.add(mergeTwins(p))
		p = s.inner
	}
	transposed := p.A.Transpose()
	s.add(separateColumns(p, transposed))
	s.add(fixForced(s.inner, transposed))
	if p = s.inner; len(p.Cones) == 0 {
		return s, transposed
	}
	r, uses, taken := &reduction{given: p}, entanglements(p), make([]int32, len(p.RowLower))
	first := len(p.RowLower)
	for _, c := range p.Cones {
		if !r.findDefinitions(c, first, transposed, uses, taken) && c.Kind == Semidefinite {
			r.findLifts(c, first, transposed, uses)
		}
		first += c.Rows()
	}
	if len(r.definitions)+len(r.lifted) == 0 {
		return s, transposed
	}
	r.build()
	s.add(r)
	return s, r.inner.A.Transpose()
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
func (r *reduction) findDefinitions(c Cone, first int, transposed *sparse.CSR, uses, taken []int32) bool {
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
		r.definitions = r.definitions[:before]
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
func (r *reduction) findLifts(c Cone, first int, transposed *sparse.CSR, uses []int32) {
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
