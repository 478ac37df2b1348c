package conic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

const (
	// infinity is the magnitude from which a bound is absent.
	infinity = 1e20
	// maxOrder keeps a semidefinite cone's rows within 32-bit indices.
	maxOrder = 65535
)

// A shape counts a problem's columns, its linear rows and its cones' rows.
type shape struct{ columns, rows, coneRows int }

// check reports a wrong length, and a number that has no meaning where it stands.
func (p *Problem) check() (shape, error) {
	s := shape{
		columns: max(p.A.Cols, p.G.Cols, p.P.Cols, len(p.Cost), len(p.Lower), len(p.Upper)),
		rows:    p.A.Rows,
	}
	for k, c := range p.Cones {
		if err := c.check(); err != nil {
			return s, fmt.Errorf("%s: %w", p.coneName(k), err)
		}
		s.coneRows += c.Rows()
	}
	if s.columns+s.rows+s.coneRows > sparse.MaxDimension/2 {
		return s, fmt.Errorf("%d columns and %d rows are too many", s.columns, s.rows+s.coneRows)
	}
	if err := errors.Join(
		p.checkMatrix("P", p.P, s.columns, s.columns, p.columnName),
		p.checkMatrix("A", p.A, s.rows, s.columns, p.rowName),
		p.checkMatrix("G", p.G, s.coneRows, s.columns, p.coneRowName),
		checkLength("Cost", p.Cost, s.columns, "columns"), checkLength("ColumnNames", p.ColumnNames, s.columns, "columns"),
		checkLength("Lower", p.Lower, s.columns, "columns"), checkLength("Upper", p.Upper, s.columns, "columns"),
		checkLength("RowLower", p.RowLower, s.rows, "rows"), checkLength("RowUpper", p.RowUpper, s.rows, "rows"),
		checkLength("RowNames", p.RowNames, s.rows, "rows"), checkLength("H", p.H, s.coneRows, "rows in its cones"),
	); err != nil {
		return s, err
	}
	if !finite(p.Constant) {
		return s, fmt.Errorf("the objective's constant is %g", p.Constant)
	}
	const most = math.MaxFloat64
	return s, errors.Join(
		checkValues("cost", p.Cost, -most, most, p.columnName), checkValues("offset", p.H, -most, most, p.coneRowName),
		checkValues("lower bound", p.Lower, math.Inf(-1), math.Nextafter(infinity, 0), p.columnName),
		checkValues("upper bound", p.Upper, math.Nextafter(-infinity, 0), math.Inf(1), p.columnName),
		checkValues("lower bound", p.RowLower, math.Inf(-1), math.Nextafter(infinity, 0), p.rowName),
		checkValues("upper bound", p.RowUpper, math.Nextafter(-infinity, 0), math.Inf(1), p.rowName),
	)
}

func (c Cone) check() error {
	least, most := 1, sparse.MaxDimension
	switch c.Kind {
	case SecondOrder:
	case Rotated:
		least = 2
	case Exponential, Power:
		least, most = 3, 3
	case Semidefinite:
		most = maxOrder
	default:
		return fmt.Errorf("%v is no kind of cone", c.Kind)
	}
	switch {
	case c.Size < least:
		return fmt.Errorf("the size of this %v cone is %d, and must be at least %d", c.Kind, c.Size, least)
	case c.Size > most:
		return fmt.Errorf("the size of this %v cone is %d, and must be at most %d", c.Kind, c.Size, most)
	case c.Kind == Power && !(c.Exponent > 0 && c.Exponent < 1):
		return fmt.Errorf("the exponent is %g, and must be between 0 and 1", c.Exponent)
	}
	return nil
}

func (p *Problem) checkMatrix(field string, a Matrix, rows, columns int, rowName func(int) string) error {
	empty := len(a.Index) == 0 && len(a.Values) == 0
	switch {
	case empty && a.Rows == 0 && (a.Cols == 0 || rows == 0):
		return nil
	case a.Rows != rows || a.Cols != columns || rows < 0:
		return fmt.Errorf("%s is %d×%d, and the rest of the problem makes it %d×%d", field, a.Rows, a.Cols, max(rows, 0), columns)
	case empty && a.Start == nil:
		return nil
	case len(a.Start) != columns+1 || !slices.IsSorted(a.Start) || a.Start[0] != 0 || a.Start[columns] != len(a.Index) || len(a.Index) != len(a.Values):
		return fmt.Errorf("%s needs a Start for each column and one more, rising from 0 to the length of Index and of Values", field)
	}
	for j := range columns {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			if i := int(a.Index[k]); i < 0 || i >= rows {
				return fmt.Errorf("%s has an entry in row %d of %s, which has %d rows", p.columnName(j), i, field, rows)
			} else if !finite(a.Values[k]) {
				return fmt.Errorf("the entry of %s at %s and %s is %g", field, rowName(i), p.columnName(j), a.Values[k])
			}
		}
	}
	return nil
}

func checkLength[T any](field string, values []T, want int, of string) error {
	if len(values) != 0 && len(values) != want {
		return fmt.Errorf("%s has %d values, and the problem has %d %s", field, len(values), want, of)
	}
	return nil
}

func checkValues(what string, values []float64, least, most float64, name func(int) string) error {
	for i, v := range values {
		if !(v >= least && v <= most) {
			return fmt.Errorf("the %s of %s is %g", what, name(i), v)
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func (p *Problem) columnName(j int) string { return describe("column", p.ColumnNames, j) }
func (p *Problem) rowName(i int) string    { return describe("row", p.RowNames, i) }

func (p *Problem) coneName(k int) string {
	if name := p.Cones[k].Name; name != "" {
		return fmt.Sprintf("cone %q", name)
	}
	return fmt.Sprintf("cone %d", k)
}

func (p *Problem) coneRowName(i int) string {
	k := 0
	for ; i >= p.Cones[k].Rows(); k++ {
		i -= p.Cones[k].Rows()
	}
	return fmt.Sprintf("row %d of %s", i, p.coneName(k))
}

func describe(kind string, names []string, i int) string {
	if i < len(names) {
		return fmt.Sprintf("%s %q", kind, names[i])
	}
	return fmt.Sprintf("%s %d", kind, i)
}
