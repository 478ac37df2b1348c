// Package stated holds an optimisation model as its file states it, whatever the format. It turns that
// into a solver's problem, and the solver's result back into the file's own rows, columns and signs.
package stated

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/model/lp"
)

// A Model is a linear program, with quadratic terms and cones besides.
type Model struct {
	// Problem has all its vectors, though it may lack names.
	lp.Problem
	// Offset, unless nil, is added to Ax before the rows' bounds and cones apply.
	Offset []float64
	// Objective and QuadraticRows are added to the linear objective and to their rows.
	Objective     Terms
	QuadraticRows []QuadraticRow
	Cones         []Cone

	// Namer makes the names of a format that has none. They are many, and seldom needed.
	Namer func() (rows, columns []string)
	// Integers counts the columns that the file wants whole.
	Integers int
	// AsksMaximum is set if only a comment says to maximise.
	AsksMaximum bool
	Warnings    []string
}

// Terms stand for the sum of Value·x[Row]·x[Col].
type Terms []lp.Entry

// A QuadraticRow holds all the quadratic terms of one row.
type QuadraticRow struct {
	Row, Line int
	Terms     Terms
}

// ErrNotLinear ends the error for a model that has quadratic terms or cones where none are wanted.
var ErrNotLinear = errors.New("only linear programs are supported")

// CheckLinear returns an error that wraps ErrNotLinear, unless the model is a linear program.
func (m *Model) CheckLinear() error {
	switch {
	case len(m.Objective) > 0:
		return fmt.Errorf("the objective is quadratic; %w", ErrNotLinear)
	case len(m.QuadraticRows) > 0:
		return fmt.Errorf("%s is quadratic; %w", m.describe(m.QuadraticRows[0]), ErrNotLinear)
	case len(m.Cones) > 0:
		return fmt.Errorf("the model has cones; %w", ErrNotLinear)
	}
	return nil
}

// Linear returns the linear part, with the offset moved into the rows' bounds.
func (m *Model) Linear() lp.Problem {
	p := m.Problem
	if m.Offset != nil {
		p.RowLower = floats.SubTo(make([]float64, p.A.Rows), p.RowLower, m.Offset)
		p.RowUpper = floats.SubTo(make([]float64, p.A.Rows), p.RowUpper, m.Offset)
	}
	return p
}

// AddOffset turns Ax into the values of the file's rows.
func (m *Model) AddOffset(activity []float64) {
	for i, offset := range m.Offset {
		activity[i] += offset
	}
}

// Named returns the Problem, with a name for every row and column.
func (m *Model) Named() *lp.Problem {
	p := m.Problem
	if m.Namer != nil {
		p.RowNames, p.ColumnNames = m.Namer()
	}
	return &p
}

func (m *Model) describe(q QuadraticRow) string {
	return fmt.Sprintf("line %d: row %q", q.Line, m.RowNames[q.Row])
}

// RoundToInfinity makes a bound of magnitude 1e20 or more infinite.
func RoundToInfinity(bound float64) float64 {
	if math.Abs(bound) >= 1e20 {
		return math.Copysign(math.Inf(1), bound)
	}
	return bound
}
