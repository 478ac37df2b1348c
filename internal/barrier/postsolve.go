package barrier

import (
	"slices"

	"github.com/spida-solver/spida/internal/certify"
)

// A restatement leads from the given problem to the inner one, by reductions in turn.
type restatement struct {
	given, inner *Problem
	reductions   []*reduction
	// shrunk holds the factor by which each inner column is smaller than the given one, where it is.
	shrunk map[int]float64
	// boundRow holds the inner row that states an inner column's bounds, where one does.
	boundRow map[int]int
}

// add appends a reduction of the inner problem, unless it is nil.
func (s *restatement) add(r *reduction) {
	if r != nil {
		r.x, r.y = make([]float64, r.given.A.Cols), make([]float64, r.given.A.Rows)
		s.inner, s.reductions = r.inner, append(s.reductions, r)
	}
}

// innerColumn returns the inner place of a given column, or none.
func (s *restatement) innerColumn(j int) int {
	for _, r := range s.reductions {
		if j != none {
			j = int(r.column[j])
		}
	}
	return j
}

// innerRow returns the inner place of a given row, linear or of a cone, or none.
func (s *restatement) innerRow(i int) int {
	for _, r := range s.reductions {
		if i != none {
			i = r.innerRow(i)
		}
	}
	return i
}

func (r *reduction) innerRow(i int) int {
	if i >= len(r.row) {
		return i - len(r.row) + len(r.inner.RowLower)
	}
	return int(r.row[i])
}

// restore returns the given problem's x and y for the inner ones, until the next call. A ray has nil
// for the other of the two.
func (s *restatement) restore(x, y []float64) (givenX, givenY []float64) {
	scale := 0.0
	if x != nil && y != nil {
		scale = 1
	}
	for _, r := range slices.Backward(s.reductions) {
		if x != nil {
			x = r.restoreX(x, scale)
		}
		if y != nil {
			y = r.restoreY(y, x, scale)
		}
	}
	return x, y
}

func (r *reduction) restoreX(inner []float64, scale float64) []float64 {
	x := r.x
	for j, place := range r.column {
		if x[j] = 0; place != none {
			x[j] = inner[place]
		}
	}
	r.change.Restore(x)
	for _, j := range r.freed {
		if scale != 0 {
			x[j] = min(max(x[j], r.given.Lower[j]), r.given.Upper[j])
		}
	}
	for _, t := range r.twins {
		x[t.column] = t.factor * x[t.of]
	}
	for _, d := range r.definitions {
		rest := rowSum(r.given.A, int(d.equality), x)
		rest.Add(-scale * r.given.RowLower[d.equality])
		x[d.column] = 0 - rest.Value()/d.pivot
	}
	return x
}

func (r *reduction) restoreY(inner, x []float64, scale float64) []float64 {
	y := r.y
	for i := range y {
		if place := r.innerRow(i); place != none {
			y[i] = inner[place]
		}
	}
	for _, d := range r.definitions {
		var rest certify.Sum
		rest.Add(scale * r.given.Cost[d.column])
		rest.AddProduct(-d.entry, y[d.coneRow])
		y[d.equality] = rest.Value() / d.pivot
	}
	if r.twins != nil {
		r.twinMultipliers(y, x)
	}
	if r.forcings != nil {
		r.forcingMultipliers(y, x)
	}
	return y
}

// reducedCosts returns those of the given problem. x is nil for a ray, which has no objective.
func (r *reduction) reducedCosts(y, x []float64) []float64 {
	p := r.given
	clear(r.reduced)
	if x != nil {
		if copy(r.reduced, p.Cost); p.P != nil {
			addSymmetric(r.reduced, p.P, x)
		}
	}
	for i, multiplier := range y {
		p.A.AddRow(r.reduced, -multiplier, i)
	}
	return r.reduced
}

// reduce returns the inner x and y for the given ones. Either may be empty, and is then nil.
func (s *restatement) reduce(x, y []float64) (innerX, innerY []float64) {
	if len(x) == 0 {
		return nil, nil
	}
	if len(y) == 0 {
		y = nil
	}
	for _, r := range s.reductions {
		p, lifted := r.given, len(r.lifted)
		innerX = r.kept(x, r.column, 0)
		r.change.Reduce(innerX)
		for k, row := range r.lifted {
			innerX[len(innerX)-lifted+k] = p.A.RowDot(int(row), x) + p.Offset[int(row)-len(r.row)]
		}
		if x = innerX; y != nil {
			innerY = append(r.kept(y, r.row, 0), make([]float64, len(r.freed))...)
			for k, row := range r.lifted {
				innerY[len(innerY)-lifted+k] = y[row]
			}
			y = slices.Concat(innerY, y[len(r.row):])
		}
	}
	return x, y
}
