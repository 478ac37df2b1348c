// Package lp solves linear programs by restarted, reflected SPIDA steps. The restarts and the
// balance of steps are PDLP's, and the anchoring is that of Lu and Yang's restarted Halpern PDHG.
//
// It has two recipes. The matrix-free one needs only products with the matrix. The balanced one
// takes the doubly balanced kernel ADAᵀ from a sparse Cholesky factor, and fits the diagonal D to
// the iterates as it goes. By default a symbolic estimate of that factor's cost picks between them.
//
// Package mps reads a [Problem] from a file.
package lp

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A Problem is the linear program
//
//	minimise    ⟨Cost, x⟩ + Constant
//	subject to  RowLower ≤ Ax ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// A bound that is absent is infinite; one of magnitude 1e20 or more counts as that. Solve changes
// none of the slices.
//
// With a spida.Settings.Group, each rank gives all the rows, the same Constant, and its own columns.
type Problem struct {
	// Maximize turns the problem into a maximisation.
	Maximize bool
	// Cost has one value for each column. Nil is no objective.
	Cost     []float64
	Constant float64
	// A is the matrix of the rows. The zero Matrix is no rows.
	A Matrix
	// RowLower and RowUpper bound the rows. Nil is no bound on that side.
	RowLower, RowUpper []float64
	// Lower and Upper bound the columns. A nil Lower is zero, and a nil Upper is no bound.
	Lower, Upper []float64

	// The names are optional. Solve uses them in messages.
	Name                  string
	RowNames, ColumnNames []string
}

// A Matrix is sparse, and stored by columns: column j holds Values[k] in row Index[k], for k in
// [Start[j], Start[j+1]). Entries at the same place are added.
type Matrix struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Values     []float64
}

// An Entry is one value of a matrix. Rows and columns count from zero.
type Entry struct {
	Row, Col int
	Value    float64
}

// SparseMatrix returns the matrix with the given entries, which may come in any order.
func SparseMatrix(rows, cols int, entries []Entry) (Matrix, error) {
	row, col, values := make([]int32, len(entries)), make([]int32, len(entries)), make([]float64, len(entries))
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return Matrix{}, fmt.Errorf("entry (%d, %d) is outside the %d×%d matrix", e.Row, e.Col, rows, cols)
		}
		row[k], col[k], values[k] = int32(e.Row), int32(e.Col), e.Value
	}
	columns, err := sparse.FromTriplets(cols, rows, col, row, values)
	if err != nil {
		return Matrix{}, err
	}
	return Matrix{rows, cols, columns.Start, columns.Index, columns.Values}, nil
}

// DenseMatrix returns the matrix that has the given rows.
func DenseMatrix(rows [][]float64) (Matrix, error) {
	if len(rows) == 0 {
		return Matrix{}, nil
	}
	var entries []Entry
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return Matrix{}, fmt.Errorf("row %d has %d values, and row 0 has %d", i, len(row), len(rows[0]))
		}
		for j, value := range row {
			if value != 0 {
				entries = append(entries, Entry{i, j, value})
			}
		}
	}
	return SparseMatrix(len(rows), len(rows[0]), entries)
}

// columns returns the checked matrix as the rows of its transpose.
func (p *Problem) columns() (*sparse.CSR, error) {
	a := &sparse.CSR{Rows: p.A.Cols, Cols: p.A.Rows, Start: p.A.Start, Index: p.A.Index, Values: p.A.Values}
	if a.Rows == 0 && a.Cols == 0 {
		a.Rows = max(len(p.Cost), len(p.Lower), len(p.Upper))
	}
	if a.Start == nil && a.Rows >= 0 && a.Rows <= sparse.MaxDimension {
		a.Start = make([]int, a.Rows+1)
	}
	if a.Check() != nil {
		return nil, p.matrixFault(a)
	}
	return a, nil
}

// matrixFault says what is wrong with the matrix in the user's terms, which are not a's.
func (p *Problem) matrixFault(a *sparse.CSR) error {
	if min(a.Rows, a.Cols) < 0 || len(a.Start) != a.Rows+1 || !slices.IsSorted(a.Start) || a.Start[0] != 0 ||
		a.Start[a.Rows] != len(a.Index) || len(a.Index) != len(a.Values) {
		return fmt.Errorf("a %d×%d matrix needs a Start for each column and one more, rising from 0 to the length of Index and of Values", a.Cols, a.Rows)
	}
	for j := range a.Rows {
		rows, entries := a.Row(j)
		for k, i := range rows {
			if i < 0 || int(i) >= a.Cols {
				return fmt.Errorf("%s has an entry in row %d, and A has %d rows", p.columnName(j), i, a.Cols)
			}
			if !finite(entries[k]) {
				return fmt.Errorf("the entry of %s in %s is %g", p.columnName(j), p.rowName(int(i)), entries[k])
			}
		}
	}
	return a.Check()
}

// checkVectors reports a wrong length, and a number that has no meaning where it stands.
func (p *Problem) checkVectors(rows, cols int) error {
	err := errors.Join(
		checkLength("Cost", p.Cost, cols, "columns"), checkLength("ColumnNames", p.ColumnNames, cols, "columns"),
		checkLength("Lower", p.Lower, cols, "columns"), checkLength("Upper", p.Upper, cols, "columns"),
		checkLength("RowLower", p.RowLower, rows, "rows"), checkLength("RowUpper", p.RowUpper, rows, "rows"),
		checkLength("RowNames", p.RowNames, rows, "rows"),
	)
	if err != nil {
		return err
	}
	if !finite(p.Constant) {
		return fmt.Errorf("the objective's constant is %g", p.Constant)
	}
	for _, v := range []struct {
		what   string
		values []float64
		name   func(int) string
		usable func(float64) bool
	}{
		{"cost", p.Cost, p.columnName, finite},
		{"lower bound", p.Lower, p.columnName, func(v float64) bool { return v < infinity }},
		{"upper bound", p.Upper, p.columnName, func(v float64) bool { return v > -infinity }},
		{"lower bound", p.RowLower, p.rowName, func(v float64) bool { return v < infinity }},
		{"upper bound", p.RowUpper, p.rowName, func(v float64) bool { return v > -infinity }},
	} {
		for i, value := range v.values {
			if !v.usable(value) {
				return fmt.Errorf("the %s of %s is %g", v.what, v.name(i), value)
			}
		}
	}
	return nil
}

func checkLength[T any](field string, values []T, want int, of string) error {
	if len(values) != 0 && len(values) != want {
		return fmt.Errorf("%s has %d values, and A has %d %s", field, len(values), want, of)
	}
	return nil
}

func (p *Problem) columnName(j int) string { return describe("column", p.ColumnNames, j) }
func (p *Problem) rowName(i int) string    { return describe("row", p.RowNames, i) }

func describe(kind string, names []string, i int) string {
	if i < len(names) {
		return fmt.Sprintf("%s %q", kind, names[i])
	}
	return fmt.Sprintf("%s %d", kind, i)
}
