package stated

import (
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/model/lp"
)

// Margin is the row of a Table that holds the objective, and the column that holds the constants.
const Margin = -1

// itemBytes estimates what a row or a column costs until the solver has the model.
const itemBytes = 80

// CheckSize refuses a model that an index cannot address, or that memory cannot hold.
func CheckSize(rows, columns int) error {
	if rows+columns > sparse.MaxDimension/2 {
		return fmt.Errorf("%d rows and %d columns are too many", rows, columns)
	}
	return limits.Check(fmt.Sprintf("a model of %d rows and %d columns", rows, columns), rows+columns, itemBytes)
}

// A Table collects the coefficients of a format that gives them by number, in any order.
type Table struct{ cells []cell }

type cell struct {
	row, column int32
	line        int
	value       float64
}

// Add notes a coefficient, and the line that gives it.
func (t *Table) Add(row, column int, value float64, line int) (err error) {
	if len(t.cells) == cap(t.cells) {
		if t.cells, err = limits.Grow("the coefficients", t.cells, len(t.cells)/2+64, 24); err != nil {
			return err
		}
	}
	t.cells = append(t.cells, cell{int32(row), int32(column), line, value})
	return nil
}

// Model returns the model with these coefficients and no bounds. A place given twice is an error.
func (t *Table) Model(rows, columns int) (*Model, error) {
	m := &Model{Offset: make([]float64, rows),
		Cost:     make([]float64, columns),
		RowLower: repeat(math.Inf(-1), rows), RowUpper: repeat(math.Inf(1), rows),
		Lower: repeat(math.Inf(-1), columns), Upper: repeat(math.Inf(1), columns)}
	a := &sparse.CSR{Rows: columns, Cols: rows, Start: make([]int, columns+1)}
	a.Index, a.Values = make([]int32, 0, len(t.cells)), make([]float64, 0, len(t.cells))
	latest := make([]int32, rows+1) // one more than the last cell seen in each row
	for _, k := range t.byColumn(columns) {
		c := t.cells[k]
		if before := latest[c.row+1]; before > 0 && t.cells[before-1].column == c.column {
			return nil, fmt.Errorf("line %d: this coefficient was given on line %d already", c.line, t.cells[before-1].line)
		}
		switch latest[c.row+1] = k + 1; {
		case c.row == Margin && c.column == Margin:
			m.Constant = c.value
		case c.row == Margin:
			m.Cost[c.column] = c.value
		case c.column == Margin:
			m.Offset[c.row] = c.value
		case c.value != 0:
			a.Index, a.Values = append(a.Index, c.row), append(a.Values, c.value)
			a.Start[c.column+1]++
		}
	}
	for j := range columns {
		a.Start[j+1] += a.Start[j]
	}
	a.Canonicalize()
	m.A = byColumns(a)
	return m, nil
}

// byColumn returns the cells' numbers, sorted by column and then by line.
func (t *Table) byColumn(columns int) []int32 {
	next, order := make([]int32, columns+2), make([]int32, len(t.cells))
	for _, c := range t.cells {
		next[c.column+2]++
	}
	for j := range columns + 1 {
		next[j+1] += next[j]
	}
	for k, c := range t.cells {
		order[next[c.column+1]] = int32(k)
		next[c.column+1]++
	}
	return order
}

func repeat(value float64, n int) []float64 { return slices.Repeat([]float64{value}, n) }

// byColumns returns the matrix whose columns are the rows of a.
func byColumns(a *sparse.CSR) lp.Matrix {
	return lp.Matrix{Rows: a.Cols, Cols: a.Rows, Start: a.Start, Index: a.Index, Values: a.Values}
}

// columnsOf is the inverse of byColumns.
func columnsOf(a lp.Matrix) *sparse.CSR {
	return &sparse.CSR{Rows: a.Cols, Cols: a.Rows, Start: a.Start, Index: a.Index, Values: a.Values}
}
