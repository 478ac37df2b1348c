package sparse

import (
	"fmt"
	"sort"
)

// FromTriplets returns the canonical matrix that holds values[k] at (row[k], col[k]), counted from
// zero. Entries at the same place are added, in the order given. The arguments are not kept.
func FromTriplets(rows, cols int, row, col []int32, values []float64) (*CSR, error) {
	if err := checkShape(rows, cols); err != nil {
		return nil, err
	}
	if len(row) != len(values) || len(col) != len(values) {
		return nil, fmt.Errorf("sparse matrix: %d row indices, %d column indices and %d values", len(row), len(col), len(values))
	}
	for k, i := range row {
		if j := col[k]; i < 0 || int(i) >= rows || j < 0 || int(j) >= cols {
			return nil, fmt.Errorf("sparse matrix: entry (%d, %d) is outside %d by %d", i, j, rows, cols)
		}
	}
	a, next := withRowsOf(rows, cols, row)
	for k, i := range row {
		at := next[i]
		next[i]++
		a.Index[at], a.Values[at] = col[k], values[k]
	}
	a.Canonicalize()
	return a, nil
}

// FromDense returns the nonzeros of a matrix that is stored by rows.
func FromDense(rows, cols int, dense []float64) *CSR {
	a := &CSR{Rows: rows, Cols: cols, Start: make([]int, rows+1)}
	for i := range rows {
		for j, value := range dense[i*cols : (i+1)*cols] {
			if value != 0 {
				a.Index, a.Values = append(a.Index, int32(j)), append(a.Values, value)
			}
		}
		a.Start[i+1] = len(a.Values)
	}
	return a
}

// IsCanonical reports whether the indices of each row strictly increase.
func (a *CSR) IsCanonical() bool {
	for i := range a.Rows {
		if index, _ := a.Row(i); !increasing(index) {
			return false
		}
	}
	return true
}

// Canonicalize sorts each row and adds up the entries that share an index, in place.
func (a *CSR) Canonicalize() {
	var row entries
	kept, lo := 0, 0
	for i := range a.Rows {
		hi := a.Start[i+1]
		row = entries{a.Index[lo:hi], a.Values[lo:hi]}
		if !increasing(row.index) {
			sort.Stable(&row)
		}
		for k, j := range row.index {
			if kept > a.Start[i] && a.Index[kept-1] == j {
				a.Values[kept-1] += row.values[k]
				continue
			}
			a.Index[kept], a.Values[kept] = j, row.values[k]
			kept++
		}
		a.Start[i+1], lo = kept, hi
	}
	a.Index, a.Values = a.Index[:kept], a.Values[:kept]
}

func increasing(index []int32) bool {
	for k := 1; k < len(index); k++ {
		if index[k-1] >= index[k] {
			return false
		}
	}
	return true
}

// entries sorts one row by index.
type entries struct {
	index  []int32
	values []float64
}

func (e *entries) Len() int           { return len(e.index) }
func (e *entries) Less(p, q int) bool { return e.index[p] < e.index[q] }
func (e *entries) Swap(p, q int) {
	e.index[p], e.index[q] = e.index[q], e.index[p]
	e.values[p], e.values[q] = e.values[q], e.values[p]
}
