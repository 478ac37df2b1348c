package columns

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// Dense columns are multiplied in panels of panelColumns, and panelRows of each at a time.
	panelColumns = 192
	panelRows    = 1024
	// fewColumns is how many new columns are cheaper to take one at a time than in a panel.
	fewColumns = 6
)

// updateGram makes the product BᵀB for the support of x.
func (k *Kernel) updateGram(x []float64) {
	k.dropFromGram(x)
	k.list = slices.DeleteFunc(k.set.Support(k.list[:0], x), func(i int32) bool { return k.included[i] })
	old := len(k.places)
	k.placeNewColumns()
	order := len(k.places)
	k.resizeProduct(triangle(order))
	k.a.Spent += k.ProductWork(float64(order), k.set.ColumnWork()) - k.ProductWork(float64(old), k.set.ColumnWork())
	if k.a.Sparse || order-old <= fewColumns {
		k.weights, k.large = vector.Resized(k.weights, len(k.Own)), vector.Resized(k.large, k.a.Rows)
		for row := old; row < order; row++ {
			clear(k.large)
			if i := k.places[row]; i >= 0 {
				k.set.columns[i].addTo(k.large, k.set.Scale[i])
			}
			k.a.Group.Sum(k.large)
			k.set.Dots(k.weights, k.Own[:countOwn(k.places[:row+1])], k.large)
			k.spread(k.product[triangle(row):][:row+1], k.weights)
		}
	} else {
		for row := old; row < order; row += panelColumns {
			k.gramPanel(row, min(order, row+panelColumns))
		}
	}
	k.a.Group.Sum(k.product[triangle(old):])
}

// dropFromGram removes the rows and columns of the entries that have left the support.
func (k *Kernel) dropFromGram(x []float64) {
	stays := vector.Resized(k.small[:0], len(k.places))
	for row, i := range k.places {
		if i < 0 {
			continue
		}
		if k.included[i] = k.a.Magnitude(x, int(i)-int(i)%k.a.Width) != 0; k.included[i] {
			stays[row] = 1
		}
	}
	k.a.Group.Sum(stays)
	k.small, k.list = stays, k.list[:0]
	for row, stay := range stays {
		if stay > 0 {
			k.list = append(k.list, int32(row))
		} else {
			k.factored = min(k.factored, row)
		}
	}
	for to, from := range k.list {
		if int(from) == to {
			continue
		}
		k.places[to] = k.places[from]
		dst, src := k.product[triangle(to):], k.product[triangle(int(from)):]
		for n, column := range k.list[:to+1] {
			dst[n] = src[column]
		}
	}
	k.places, k.product = k.places[:len(k.list)], k.product[:triangle(len(k.list))]
}

// placeNewColumns gives rows of BᵀB to the columns in every rank's list, in rank order.
func (k *Kernel) placeNewColumns() {
	for _, i := range k.list {
		k.included[i] = true
	}
	if k.a.Group.Size() == 1 {
		k.places = append(k.places, k.list...)
	} else {
		for rank, count := range group.Counts(k.a.Group, len(k.list)) {
			for n := range count {
				k.places = append(k.places, -1)
				if rank == k.a.Group.Rank() {
					k.places[len(k.places)-1] = k.list[n]
				}
			}
		}
	}
	k.Own = k.Own[:0]
	for _, i := range k.places {
		if i >= 0 {
			k.Own = append(k.Own, i)
		}
	}
}

// gramPanel adds this rank's part of the rows [lo, hi) of BᵀB, for dense columns.
func (k *Kernel) gramPanel(lo, hi int) {
	k.list = k.list[:0] // the rows of BᵀB that this rank has the columns of
	for row, i := range k.places[:hi] {
		if i >= 0 {
			k.list = append(k.list, int32(row))
		}
	}
	for top := 0; top < k.a.Rows; top += panelRows {
		bottom := min(k.a.Rows, top+panelRows)
		panel := k.copyPanel(&k.panel, k.places[lo:hi], top, bottom)
		k.a.Group.Sum(panel.Data)
		for first := 0; first < len(k.list); first += panelColumns {
			last := min(len(k.list), first+panelColumns)
			block := k.copyPanel(&k.block, k.Own[first:last], top, bottom)
			k.tile = vector.Resized(k.tile, panel.Rows*block.Rows)
			tile := dense.View(panel.Rows, block.Rows, k.tile)
			dense.Gemm(dense.N, dense.T, 1, panel, block, 0, tile)
			for row := lo; row < hi; row++ {
				dst, src := k.product[triangle(row):][:row+1], tile.Row(row-lo)
				for n, column := range k.list[first:last] {
					if int(column) <= row {
						dst[column] += src[n]
					}
				}
			}
		}
	}
}

// copyPanel returns a matrix whose rows are the pieces [top, bottom) of the listed dense columns,
// scaled to length 1. A column −1 is zero.
func (k *Kernel) copyPanel(storage *[]float64, list []int32, top, bottom int) dense.Matrix {
	if size := len(list) * (bottom - top); size > len(*storage) {
		requireFloats("a larger Gram matrix", size)
		*storage = dense.Alloc(size)
	}
	panel := dense.View(len(list), bottom-top, (*storage)[:len(list)*(bottom-top)])
	for n, i := range list {
		if i < 0 {
			clear(panel.Row(n))
		} else {
			simd.Scale(panel.Row(n), k.set.Scale[i], k.set.columns[i].values[top:bottom])
		}
	}
	return panel
}

// updateOuter makes the product this rank's part of BPBᵀ for the support of x.
func (k *Kernel) updateOuter(x, v []float64) {
	k.resizeProduct(k.a.Rows * k.a.Rows)
	var changes float64
	for _, sign := range []float64{1, -1} {
		k.list = k.list[:0]
		for i := 0; i < len(x); i += k.a.Width {
			if inside := k.a.Magnitude(x, i) != 0; inside != k.included[i] && inside == (sign > 0) {
				k.included[i] = inside
				k.list = append(k.list, k.set.all[i:i+k.a.Width]...)
			}
		}
		changes += float64(len(k.list))
		if k.a.Sparse {
			k.addSparseOuter(k.list, sign, x, v)
			continue
		}
		for first := 0; first < len(k.list); first += panelColumns {
			list := k.list[first:min(len(k.list), first+panelColumns)]
			panel := k.copyPanel(&k.panel, list, 0, k.a.Rows)
			for n := 0; k.a.Width == 2 && n < len(list); n += 2 {
				k.rootOfBlock(panel.Row(n), panel.Row(n+1), x, v, int(list[n]))
			}
			dense.Syrk(dense.T, sign, panel, 1, dense.View(k.a.Rows, k.a.Rows, k.product))
		}
	}
	k.a.Spent += k.a.Sum(changes) * k.ProductWork(float64(k.a.Rows), k.set.ColumnWork()) / float64(k.a.Rows)
}

// addSparseOuter adds sign times the listed sparse columns' part of BPBᵀ to its lower triangle.
func (k *Kernel) addSparseOuter(list []int32, sign float64, x, v []float64) {
	for n := 0; n < len(list); n += k.a.Width {
		i := int(list[n])
		pair := k.set.columns[i : i+k.a.Width]
		length := len(pair[0].values)
		k.panel = vector.Resized(k.panel, 2*length)
		parts := [2][]float64{k.panel[:length], k.panel[length:]}
		for part, c := range pair {
			simd.Scale(parts[part], k.set.Scale[i], c.values)
		}
		if k.a.Width == 2 {
			k.rootOfBlock(parts[0], parts[1], x, v, i)
		}
		index := pair[0].index
		for _, values := range parts[:k.a.Width] {
			for at, row := range index {
				sparse.Axpy(k.product[int(row)*k.a.Rows:], sign*values[at], index[:at+1], values)
			}
		}
	}
}

// rootOfBlock replaces the two real columns of the complex entry at i by their product with a
// square root of its block of P, which is 1 along v and |x|/|v| across it.
func (k *Kernel) rootOfBlock(first, second, x, v []float64, i int) {
	size := k.a.Magnitude(v, i)
	cos, sin, across := v[i]/size, v[i+1]/size, math.Sqrt(k.a.Magnitude(x, i)/size)
	for n, a := range first {
		first[n], second[n] = cos*a+sin*second[n], across*(cos*second[n]-sin*a)
	}
}
