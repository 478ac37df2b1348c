package lp

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A column of dates is nearly a multiple of the intercept's, and no scaling tells the two apart. So
// the presolve subtracts the one from the other, as a modeller would centre the dates. Powers of the
// dates then yield to each other in turn. The same goes for a row and an equation.
const (
	// Two vectors are nearly parallel if the ratios of their entries agree to the share closely.
	// On many entries, the share roughly is no accident either.
	closely, roughly, many = 1e-4, 0.6, 5
	// The need is plain where they agree closely, on a ratio of at least baseline.
	baseline = 1e3
	// The search looks at no more than this many entries, for each of the matrix's and in all.
	searchPerEntry, searchAtLeast = 2, 1 << 13
)

// A subtraction takes factor times the pivot from the target, which are both columns or both rows.
type subtraction struct {
	pivot, target int
	factor        float64
}

type subtractions []subtraction

// apply carries the weights of the vectors, x or y, over to the new vectors. undo carries them back.
func (list subtractions) apply(v []float64) {
	for _, s := range list {
		v[s.pivot] = math.FMA(s.factor, v[s.target], v[s.pivot])
	}
}

func (list subtractions) undo(v []float64) {
	for _, s := range slices.Backward(list) {
		v[s.pivot] = math.FMA(-s.factor, v[s.target], v[s.pivot])
	}
}

// A fitness says how well a vector would do as a pivot.
type fitness int

const (
	exact fitness = iota // an equation, or a free column
	roomy                // a column that may have either sign
	// A confined column's bound is likely to bind, and does so badly as a row. It is a pivot only where
	// the need is plain.
	confined
	unfit
)

// removeBaselines changes f, whose vectors are its own, and notes how. Columns on different ranks
// cannot be compared, so a group does without.
func (r *reduction) removeBaselines(f *form) {
	if f.group.Size() > 1 || !slices.ContainsFunc(f.columns.Values, func(v float64) bool { return math.Abs(v) != 1 }) {
		return
	}
	rows := f.columns.Transpose()
	if r.rowSubtractions = centreRows(f, rows); len(r.rowSubtractions) > 0 {
		rows = f.columns.Transpose()
	}
	r.columnSubtractions = centreColumns(f, rows)
}

func centreRows(f *form, rows *sparse.CSR) subtractions {
	lower, upper := f.rows.lower, f.rows.upper
	set := newVectorSet(rows, f.columns, func(i int) fitness {
		if lower[i] == upper[i] {
			return exact
		}
		return unfit
	})
	list := set.centre(func(int) {})
	for _, s := range list {
		lower[s.target], upper[s.target] = math.FMA(-s.factor, lower[s.pivot], lower[s.target]), math.FMA(-s.factor, lower[s.pivot], upper[s.target])
	}
	if len(list) > 0 {
		f.columns = set.result().Transpose()
	}
	return list
}

// centreColumns moves the bounds of each pivot to a new row at the end.
func centreColumns(f *form, rows *sparse.CSR) subtractions {
	lower, upper := f.column.lower, f.column.upper
	free := func(j int) bool { return !finite(lower[j]) && !finite(upper[j]) }
	set := newVectorSet(f.columns, rows, func(j int) fitness {
		switch {
		case free(j):
			return exact
		case lower[j] < 0 && upper[j] > 0:
			return roomy
		}
		return confined
	})
	list := set.centre(func(j int) {
		if !free(j) {
			f.rows.lower, f.rows.upper = append(f.rows.lower, lower[j]), append(f.rows.upper, upper[j])
			lower[j], upper[j] = math.Inf(-1), math.Inf(1)
			set.extend(j)
		}
	})
	for _, s := range list {
		f.cost[s.target] = lessMultiple(f.cost[s.target], s.factor, f.cost[s.pivot])
	}
	if len(list) > 0 {
		f.columns = set.result()
	}
	return list
}

// lessMultiple returns a − factor·b, or zero if that is only the rounding of factor or of a.
func lessMultiple(a, factor, b float64) float64 {
	if difference := math.FMA(-factor, b, a); math.Abs(difference) > rounding/2*math.Abs(a) {
		return difference
	}
	return 0
}
