package barrier

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// longRun is the number of consecutive columns from which a vector kernel beats indexing.
const longRun = 12

// A matrix knows the longest run of consecutive columns in each row, as dense data leave them.
type matrix struct {
	*sparse.CSR
	runs [][2]int32 // where it starts and ends within the row; nil if no row has a long one
}

func newMatrix(a *sparse.CSR) matrix {
	m := matrix{CSR: a}
	for i := range a.Rows {
		columns, _ := a.Row(i)
		if len(columns) < longRun {
			continue
		}
		var best [2]int32
		from := int32(0)
		for k := int32(1); int(k) <= len(columns); k++ {
			if int(k) == len(columns) || columns[k] != columns[k-1]+1 {
				if k-from > best[1]-best[0] {
					best = [2]int32{from, k}
				}
				from = k
			}
		}
		if best[1]-best[0] >= longRun {
			if m.runs == nil {
				m.runs = make([][2]int32, a.Rows)
			}
			m.runs[i] = best
		}
	}
	return m
}

// both sets ax = Ax and adds Aᵀy to back, in one pass over the entries.
func (a matrix) both(ax, x, back, y []float64) {
	back = back[:len(x)]
	lo := 0
	for i, hi := range a.Start[1:] {
		sum, yi := 0.0, y[i]
		if a.runs != nil && a.runs[i][1] > 0 {
			from, to := lo+int(a.runs[i][0]), lo+int(a.runs[i][1])
			run, first := a.Values[from:to], int(a.Index[from])
			sum = simd.Dot(run, x[first:first+len(run)]) + sparse.Dot(a.Index[lo:from], a.Values[lo:from], x)
			simd.Axpy(back[first:first+len(run)], yi, run)
			sparse.Axpy(back, yi, a.Index[lo:from], a.Values[lo:from])
			lo = to
		}
		values := a.Values[lo:hi]
		for k, j := range a.Index[lo:hi] {
			sum += values[k] * x[j]
			back[j] += values[k] * yi
		}
		ax[i], lo = sum, hi
	}
}

// addSymmetric adds Px to dst, for P given by its lower triangle.
func addSymmetric(dst []float64, p *sparse.CSR, x []float64) {
	for i, xi := range x {
		columns, values := p.Row(i)
		sum, last := 0.0, len(columns)-1
		if last >= 0 && int(columns[last]) == i {
			sum, columns, values = values[last]*xi, columns[:last], values[:last]
		}
		if n := len(columns); n >= longRun && int(columns[n-1]-columns[0]) == n-1 {
			sum += simd.Dot(values, x[columns[0]:][:n])
			simd.Axpy(dst[columns[0]:][:n], xi, values)
		} else {
			for k, j := range columns {
				sum += values[k] * x[j]
				dst[j] += values[k] * xi
			}
		}
		dst[i] += sum
	}
}

// gradient sets g = Px + cost by compensated sums, and returns the objective.
func gradient(g []certify.Sum, p *sparse.CSR, cost []float64, constant float64, x []float64) float64 {
	clear(g)
	for i := 0; p != nil && i < len(x); i++ {
		columns, values := p.Row(i)
		for k, j := range columns {
			if x[j] != 0 {
				g[i].AddProduct(values[k], x[j])
			}
			if int(j) != i && x[i] != 0 {
				g[j].AddProduct(values[k], x[i])
			}
		}
	}
	var value certify.Sum
	value.Add(constant)
	for j, c := range cost {
		if leading, rest := g[j].Value(), g[j]; leading != 0 {
			rest.Add(-leading)
			value.AddProduct(x[j]/2, leading)
			value.AddProduct(x[j]/2, rest.Value())
		}
		value.AddProduct(c, x[j])
		g[j].Add(c)
	}
	return value.Value()
}

// diagonal returns entry (j, j) of a lower triangle, which may be nil.
func diagonal(p *sparse.CSR, j int) float64 {
	if p == nil {
		return 0
	}
	if last := p.Start[j+1] - 1; last >= p.Start[j] && int(p.Index[last]) == j {
		return p.Values[last]
	}
	return 0
}

// dot returns the inner product of row i with x.
func (a matrix) dot(i int, x []float64) float64 {
	columns, values := a.Row(i)
	if a.runs == nil || a.runs[i][1] == 0 {
		return sparse.Dot(columns, values, x)
	}
	from, to := a.runs[i][0], a.runs[i][1]
	return sparse.Dot(columns[:from], values[:from], x) + simd.Dot(values[from:to], x[columns[from]:][:to-from]) +
		sparse.Dot(columns[to:], values[to:], x)
}
