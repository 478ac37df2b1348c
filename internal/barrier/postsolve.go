package barrier

import "github.com/spida-solver/spida/internal/certify"

// innerColumn returns the inner place of a given column, or none.
func (r *restatement) innerColumn(j int) int {
	if r.inner == r.given {
		return j
	}
	return int(r.column[j])
}

// innerRow returns the inner place of a given row, linear or of a cone, or none.
func (r *restatement) innerRow(i int) int {
	if linear := len(r.given.RowLower); r.inner == r.given || i >= linear {
		return i - linear + len(r.inner.RowLower)
	}
	return int(r.row[i])
}

// givenX sets x from the inner one. scale is 1 for a point, and 0 for a ray.
func (r *restatement) givenX(x, inner []float64, scale float64) {
	for j := range x {
		if x[j] = 0; r.innerColumn(j) != none {
			x[j] = inner[r.innerColumn(j)]
		}
	}
	for _, d := range r.definitions {
		rest := rowSum(r.given.A, int(d.equality), x)
		rest.Add(-scale * r.given.RowLower[d.equality])
		x[d.column] = 0 - rest.Value()/d.pivot
	}
}

// givenY sets the rows' multipliers from the inner ones. scale is 1 with the objective, and 0 without.
func (r *restatement) givenY(y, inner []float64, scale float64) {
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
}

// innerPoint returns the inner x and y for the given ones. Either may be nil.
func (r *restatement) innerPoint(x, y []float64) (innerX, innerY []float64) {
	p := r.given
	if r.inner == p {
		return x, y
	}
	if len(x) > 0 {
		innerX = r.kept(x, r.column, 0)
		for k, row := range r.lifted {
			innerX[len(innerX)-len(r.lifted)+k] = p.A.RowDot(int(row), x) + p.Offset[int(row)-len(p.RowLower)]
		}
	}
	if len(y) > 0 {
		innerY = r.kept(y, r.row, 0)
		for k, row := range r.lifted {
			innerY[len(innerY)-len(r.lifted)+k] = y[row]
		}
		innerY = append(innerY, y[len(p.RowLower):]...)
	}
	return innerX, innerY
}
