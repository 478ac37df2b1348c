package lp

import "github.com/spida-solver/spida/internal/algebra/sparse"

// An editable is a sparse matrix whose entries come and go. A cell with the value zero is gone, and
// leaves the lists of its row and its column when those are next read.
type editable struct {
	cells         []cell
	rows, columns []line
}

type cell struct {
	row, column int32
	value       float64
}

// A line is a row or a column: its places in cells, and how many of them are in use.
type line struct {
	places []int32
	count  int32
	gone   bool
	state  lineState
}

// A lineState says what has been done with a line since it last changed.
type lineState uint8

const (
	changed lineState = iota
	summed
	reviewed
)

// newEditable returns the matrix that has the given columns.
func newEditable(columns *sparse.CSR) editable {
	size := columns.Nonzeros()
	a := editable{cells: make([]cell, size, size+size/4), rows: make([]line, columns.Cols), columns: make([]line, columns.Rows)}
	places := make([]int32, 2*size)
	for _, i := range columns.Index[:size] {
		a.rows[i].count++
	}
	for i, at := 0, size; i < len(a.rows); i++ {
		end := at + int(a.rows[i].count)
		a.rows[i].places, at = places[at:at:end], end
	}
	for j := range a.columns {
		from, to := columns.Start[j], columns.Start[j+1]
		a.columns[j] = line{places: places[from:to:to], count: int32(to - from)}
		for k := from; k < to; k++ {
			row := &a.rows[columns.Index[k]]
			a.cells[k], places[k] = cell{columns.Index[k], int32(j), columns.Values[k]}, int32(k)
			row.places = append(row.places, int32(k))
		}
	}
	return a
}

func (a *editable) row(i int32) []int32    { return a.inUse(&a.rows[i]) }
func (a *editable) column(j int32) []int32 { return a.inUse(&a.columns[j]) }

func (a *editable) inUse(l *line) []int32 {
	if len(l.places) > int(l.count) {
		kept := l.places[:0]
		for _, k := range l.places {
			if a.cells[k].value != 0 {
				kept = append(kept, k)
			}
		}
		l.places = kept
	}
	return l.places
}

// set changes the cell at place k, which is in use.
func (a *editable) set(k int32, value float64) {
	c := &a.cells[k]
	row, column := &a.rows[c.row], &a.columns[c.column]
	if c.value, row.state, column.state = value, changed, changed; value == 0 {
		row.count, column.count = row.count-1, column.count-1
	}
}

// insert adds a cell where there is none.
func (a *editable) insert(c cell) {
	for _, l := range [2]*line{&a.rows[c.row], &a.columns[c.column]} {
		l.places, l.count, l.state = append(l.places, int32(len(a.cells))), l.count+1, changed
	}
	a.cells = append(a.cells, c)
}

func (a *editable) drop(l *line) {
	for _, k := range a.inUse(l) {
		a.set(k, 0)
	}
	l.gone = true
}

// unsettle asks for another look at each line that crosses l.
func (a *editable) unsettle(l *line) {
	for _, k := range a.inUse(l) {
		a.rows[a.cells[k].row].state, a.columns[a.cells[k].column].state = changed, changed
	}
}

// compact returns the columns that are left, and the indices of those rows and columns.
func (a *editable) compact() (columns *sparse.CSR, keptRows, keptColumns []int32) {
	keptRows, keptColumns = make([]int32, 0, len(a.rows)), make([]int32, 0, len(a.columns))
	next, start := make([]int, len(a.columns)), make([]int, 1, len(a.columns)+1)
	for j, column := range a.columns {
		if !column.gone {
			next[j] = start[len(start)-1]
			keptColumns, start = append(keptColumns, int32(j)), append(start, next[j]+int(column.count))
		}
	}
	size := start[len(start)-1]
	columns = &sparse.CSR{Rows: len(keptColumns), Start: start, Index: make([]int32, size), Values: make([]float64, size)}
	for i := range int32(len(a.rows)) {
		if a.rows[i].gone {
			continue
		}
		for _, k := range a.row(i) {
			c := a.cells[k]
			columns.Index[next[c.column]], columns.Values[next[c.column]] = int32(len(keptRows)), c.value
			next[c.column]++
		}
		keptRows = append(keptRows, i)
	}
	columns.Cols = len(keptRows)
	return columns, keptRows, keptColumns
}
