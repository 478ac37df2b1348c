package columns

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// The methods in this file serve a path of problems, on real columns and one rank.

// fewVectors is how many vectors are cheaper to multiply one at a time than in one product.
const fewVectors = 2

// Adjoints sets each row of dst to Aᵀy for that row of ys. A dense A is read once.
func (a *Matrix) Adjoints(dst, ys dense.Matrix) {
	stored, isDense := a.storage.(*denseMatrix)
	switch {
	case !isDense || ys.Rows <= fewVectors:
		for k := range ys.Rows {
			a.ApplyAdjoint(dst.Row(k), ys.Row(k))
		}
	case stored.transposed: // With A on the left, the product does not pack it.
		product := dense.View(a.Cols, ys.Rows, vector.Resize(&a.product, a.Cols*ys.Rows))
		dense.Gemm(dense.N, dense.T, 1, stored.m, ys, 0, product)
		dense.Transpose(dst, product)
	default:
		dense.Gemm(dense.N, dense.N, 1, ys, stored.m, 0, dst)
	}
}

// inOneBlock reports whether the set's columns are the rows of its first block.
func (w *Set) inOneBlock() bool { return w.block.Rows > 0 && w.block.Rows == w.Len() }

// Adjoints is [Set.Adjoint] for each row of ys.
func (w *Set) Adjoints(dst, ys dense.Matrix) {
	if w.inOneBlock() && ys.Rows > fewVectors {
		dense.Gemm(dense.N, dense.T, 1, ys, w.block, 0, dst)
		return
	}
	for k := range ys.Rows {
		w.Adjoint(dst.Row(k), ys.Row(k))
	}
}

// Images is [Set.Apply] for each row of xs.
func (w *Set) Images(dst, xs dense.Matrix) {
	if w.inOneBlock() && xs.Rows > fewVectors {
		dense.Gemm(dense.N, dense.N, 1, xs, w.block, 0, dst)
		return
	}
	for k := range xs.Rows {
		w.Apply(dst.Row(k), xs.Row(k))
	}
}

// Column returns the copy of column i, whose values the caller may change, though Scale and Sweep
// will not know of it. The index is nil in a dense column.
func (w *Set) Column(i int) (index []int32, values []float64) {
	return w.columns[i].index, w.columns[i].values
}

// Dot returns the inner product of column i with v.
func (w *Set) Dot(i int, v []float64) float64 {
	c := &w.columns[i]
	if w.a.Sparse {
		return sparse.Dot(c.index, c.values, v)
	}
	return simd.Dot(c.values, v)
}

// Fill gives column i a value in every row, and returns those.
func (w *Set) Fill(i int) []float64 {
	c := &w.columns[i]
	if len(c.values) < w.a.Rows {
		for row := len(w.everyRow); row < w.a.Rows; row++ {
			w.everyRow = append(w.everyRow, int32(row))
		}
		values := make([]float64, w.a.Rows)
		sparse.Axpy(values, 1, c.index, c.values)
		*c = column{w.everyRow, values}
	}
	return c.values
}

// Keep drops all columns but those at the listed places, which are in increasing order.
func (w *Set) Keep(places []int32) {
	next := 0
	for i, c := range w.columns {
		if next < len(places) && int(places[next]) == i {
			w.columns[next], w.Entries[next], w.Scale[next] = c, w.Entries[i], w.Scale[i]
			next++
			w.Place[w.Entries[i]] = int32(next)
			continue
		}
		w.Place[w.Entries[i]], w.localWork = 0, w.localWork-c.work()
		if !w.a.Sparse {
			w.spare = append(w.spare, c.values)
		}
	}
	w.columns, w.Entries, w.Scale, w.all = w.columns[:next], w.Entries[:next], w.Scale[:next], w.all[:next]
	w.block, w.Size, w.Work = dense.Matrix{}, float64(next), w.localWork
}

// Gram fills the rows and columns of dst from first on with those of Cᵀdiag(weights)C, where C holds
// the set's first dst.Rows columns. uniform says that the weights are all equal.
func (w *Set) Gram(dst dense.Matrix, first int, weights []float64, uniform bool) {
	order := dst.Rows
	switch {
	case w.a.Sparse || order-first <= fewVectors:
		weighted := vector.Resize(&w.panel, w.a.Rows)
		for i := first; i < order; i++ {
			clear(weighted)
			w.AddColumn(weighted, i, 1)
			simd.Mul(weighted, weighted, weights)
			w.Dots(dst.Row(i), w.all[:i+1], weighted)
			for j, v := range dst.Row(i)[:i] {
				dst.Set(j, i, v)
			}
		}
		return
	case uniform && first == 0 && order <= w.block.Rows:
		dense.Syrk(dense.N, weights[0], w.block.Slice(0, order, 0, w.a.Rows), 0, dst)
		return
	}
	const height = panelRows / 4
	var roots [height]float64
	corner, side := dst.Slice(first, order, first, order), dst.Slice(first, order, 0, first)
	for top, keep := 0, 0.0; top < w.a.Rows; top, keep = top+height, 1 {
		rows := min(height, w.a.Rows-top)
		for i := range rows {
			roots[i] = math.Sqrt(weights[top+i])
		}
		stride := (rows+7)&^7 | 8
		if order*stride > len(w.panel) {
			w.panel = make([]float64, 2*order*stride)
		}
		panel := dense.Matrix{Rows: order, Cols: rows, Stride: stride, Data: w.panel}
		for i := range order {
			simd.Mul(panel.Row(i), w.columns[i].values[top:top+rows], roots[:rows])
		}
		added := panel.Slice(first, order, 0, rows)
		dense.Syrk(dense.N, 1, added, keep, corner)
		dense.Gemm(dense.N, dense.T, 1, added, panel.Slice(0, first, 0, rows), keep, side)
	}
	dense.Transpose(dst.Slice(0, first, first, order), side)
}
