// Package sparse holds the compressed sparse row matrix, and its products with vectors.
package sparse

import (
	"errors"
	"fmt"
	"math"
)

// MaxDimension is the most rows or columns that 32-bit indices can address.
const MaxDimension = math.MaxInt32

// CSR is a matrix in compressed sparse row form: row i holds Values[k] in column Index[k], for k in
// [Start[i], Start[i+1]). The same arrays are the compressed sparse column form of the transpose.
//
// A matrix is canonical when the indices of each row strictly increase.
type CSR struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Values     []float64
}

// Nonzeros returns the number of stored entries.
func (a *CSR) Nonzeros() int { return len(a.Values) }

// Row returns the column indices and the values of row i. They alias the matrix.
func (a *CSR) Row(i int) ([]int32, []float64) {
	lo, hi := a.Start[i], a.Start[i+1]
	return a.Index[lo:hi:hi], a.Values[lo:hi:hi]
}

// Check reports the first fault in the arrays: a wrong length, an index out of range or a value
// that is not finite. Rows need not be sorted, and may repeat an index.
func (a *CSR) Check() error {
	if err := checkShape(a.Rows, a.Cols); err != nil {
		return err
	}
	switch {
	case len(a.Start) != a.Rows+1:
		return fmt.Errorf("sparse matrix: %d rows need %d row starts, not %d", a.Rows, a.Rows+1, len(a.Start))
	case len(a.Index) != len(a.Values):
		return fmt.Errorf("sparse matrix: %d indices but %d values", len(a.Index), len(a.Values))
	case a.Start[0] != 0 || a.Start[a.Rows] != len(a.Values):
		return errors.New("sparse matrix: the row starts must run from 0 to the number of values")
	}
	for i := range a.Rows {
		if a.Start[i] > a.Start[i+1] || a.Start[i+1] > len(a.Values) {
			return fmt.Errorf("sparse matrix: the row starts are out of order at row %d", i)
		}
		index, values := a.Row(i)
		for k, j := range index {
			if j < 0 || int(j) >= a.Cols {
				return fmt.Errorf("sparse matrix: row %d has column %d, outside [0, %d)", i, j, a.Cols)
			}
			if math.IsNaN(values[k]) || math.IsInf(values[k], 0) {
				return fmt.Errorf("sparse matrix: the entry in row %d, column %d is %v", i, j, values[k])
			}
		}
	}
	return nil
}

func checkShape(rows, cols int) error {
	if rows < 0 || cols < 0 || rows > MaxDimension || cols > MaxDimension {
		return fmt.Errorf("sparse matrix: %d by %d is outside 0 to %d a side", rows, cols, MaxDimension)
	}
	return nil
}

// Transpose returns a new matrix, Aᵀ. Its rows are sorted.
func (a *CSR) Transpose() *CSR {
	t, next := withRowsOf(a.Cols, a.Rows, a.Index)
	for i := range a.Rows {
		index, values := a.Row(i)
		for k, j := range index {
			at := next[j]
			next[j]++
			t.Index[at], t.Values[at] = int32(i), values[k]
		}
	}
	return t
}

// withRowsOf allocates a matrix with one entry for each element of rowOf, and returns where each
// row begins. The caller advances next[i] as it fills row i, which completes Start.
func withRowsOf(rows, cols int, rowOf []int32) (a *CSR, next []int) {
	start := make([]int, rows+2)
	for _, i := range rowOf {
		start[int(i)+2]++
	}
	for i := 2; i < len(start); i++ {
		start[i] += start[i-1]
	}
	a = &CSR{
		Rows: rows, Cols: cols, Start: start[:rows+1],
		Index: make([]int32, len(rowOf)), Values: make([]float64, len(rowOf)),
	}
	return a, start[1:]
}

// Dense returns the matrix as a new array, by rows.
func (a *CSR) Dense() []float64 {
	dense := make([]float64, a.Rows*a.Cols)
	for i := range a.Rows {
		index, values := a.Row(i)
		for k, j := range index {
			dense[i*a.Cols+int(j)] += values[k]
		}
	}
	return dense
}
