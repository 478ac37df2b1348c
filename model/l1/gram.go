package l1

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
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
func (s *solver) updateGram(x []float64) {
	k := &s.kernel
	s.dropFromGram(x)
	k.list = slices.DeleteFunc(s.set.support(k.list[:0], x), func(i int32) bool { return k.included[i] })
	old := len(k.places)
	s.placeNewColumns()
	order := len(k.places)
	k.product = resized(k.product, triangle(order))
	s.spent += s.kernelWork(float64(order), s.set.columnWork()) - s.kernelWork(float64(old), s.set.columnWork())
	if s.sparse || order-old <= fewColumns {
		k.weights, k.large = resized(k.weights, len(k.own)), resized(k.large, s.rows)
		for row := old; row < order; row++ {
			clear(k.large)
			if i := k.places[row]; i >= 0 {
				s.set.columns[i].addTo(k.large, s.set.scale[i])
			}
			s.group.Sum(k.large)
			s.set.dots(k.weights, k.own[:countOwn(k.places[:row+1])], k.large)
			s.spread(k.product[triangle(row):][:row+1], k.weights)
		}
	} else {
		for row := old; row < order; row += panelColumns {
			s.gramPanel(row, min(order, row+panelColumns))
		}
	}
	s.group.Sum(k.product[triangle(old):])
}

// dropFromGram removes the rows and columns of the entries that have left the support.
func (s *solver) dropFromGram(x []float64) {
	k := &s.kernel
	stays := resized(k.small[:0], len(k.places))
	for row, i := range k.places {
		if i < 0 {
			continue
		}
		if k.included[i] = s.magnitude(x, int(i)-int(i)%s.width) != 0; k.included[i] {
			stays[row] = 1
		}
	}
	s.group.Sum(stays)
	k.small, k.list = stays, k.list[:0]
	for row, stay := range stays {
		if stay > 0 {
			k.list = append(k.list, int32(row))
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
func (s *solver) placeNewColumns() {
	k := &s.kernel
	for _, i := range k.list {
		k.included[i] = true
	}
	if s.group.Size() == 1 {
		k.places = append(k.places, k.list...)
	} else {
		for rank, count := range group.Counts(s.group, len(k.list)) {
			for n := range count {
				k.places = append(k.places, -1)
				if rank == s.group.Rank() {
					k.places[len(k.places)-1] = k.list[n]
				}
			}
		}
	}
	k.own = k.own[:0]
	for _, i := range k.places {
		if i >= 0 {
			k.own = append(k.own, i)
		}
	}
}

// gramPanel adds this rank's part of the rows [lo, hi) of BᵀB, for dense columns.
func (s *solver) gramPanel(lo, hi int) {
	k := &s.kernel
	k.list = k.list[:0] // the rows of BᵀB that this rank has the columns of
	for row, i := range k.places[:hi] {
		if i >= 0 {
			k.list = append(k.list, int32(row))
		}
	}
	for top := 0; top < s.rows; top += panelRows {
		bottom := min(s.rows, top+panelRows)
		panel := s.copyPanel(&k.panel, k.places[lo:hi], top, bottom)
		s.group.Sum(panel.Data)
		for first := 0; first < len(k.list); first += panelColumns {
			last := min(len(k.list), first+panelColumns)
			block := s.copyPanel(&k.block, k.own[first:last], top, bottom)
			k.tile = resized(k.tile, panel.Rows*block.Rows)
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
func (s *solver) copyPanel(storage *[]float64, list []int32, top, bottom int) dense.Matrix {
	if size := len(list) * (bottom - top); size > len(*storage) {
		*storage = dense.Alloc(size)
	}
	panel := dense.View(len(list), bottom-top, (*storage)[:len(list)*(bottom-top)])
	for n, i := range list {
		if i < 0 {
			clear(panel.Row(n))
		} else {
			simd.Scale(panel.Row(n), s.set.scale[i], s.set.columns[i].values[top:bottom])
		}
	}
	return panel
}

// updateOuter makes the product this rank's part of BPBᵀ for the support of x.
func (s *solver) updateOuter(x, v []float64) {
	k := &s.kernel
	k.product = resized(k.product, s.rows*s.rows)
	var changes float64
	for _, sign := range []float64{1, -1} {
		k.list = k.list[:0]
		for i := 0; i < len(x); i += s.width {
			if inside := s.magnitude(x, i) != 0; inside != k.included[i] && inside == (sign > 0) {
				k.included[i] = inside
				k.list = append(k.list, s.set.all[i:i+s.width]...)
			}
		}
		changes += float64(len(k.list))
		if s.sparse {
			s.addSparseOuter(k.list, sign, x, v)
			continue
		}
		for first := 0; first < len(k.list); first += panelColumns {
			list := k.list[first:min(len(k.list), first+panelColumns)]
			panel := s.copyPanel(&k.panel, list, 0, s.rows)
			for n := 0; s.width == 2 && n < len(list); n += 2 {
				s.rootOfBlock(panel.Row(n), panel.Row(n+1), x, v, int(list[n]))
			}
			dense.Syrk(dense.T, sign, panel, 1, dense.View(s.rows, s.rows, k.product))
		}
	}
	s.spent += s.sum(changes) * s.kernelWork(float64(s.rows), s.set.columnWork()) / float64(s.rows)
}

// addSparseOuter adds sign times the listed sparse columns' part of BPBᵀ to its lower triangle.
func (s *solver) addSparseOuter(list []int32, sign float64, x, v []float64) {
	k := &s.kernel
	for n := 0; n < len(list); n += s.width {
		i := int(list[n])
		pair := s.set.columns[i : i+s.width]
		length := len(pair[0].values)
		k.panel = resized(k.panel, 2*length)
		parts := [2][]float64{k.panel[:length], k.panel[length:]}
		for part, c := range pair {
			simd.Scale(parts[part], s.set.scale[i], c.values)
		}
		if s.width == 2 {
			s.rootOfBlock(parts[0], parts[1], x, v, i)
		}
		index := pair[0].index
		for _, values := range parts[:s.width] {
			for at, row := range index {
				sparse.Axpy(k.product[int(row)*s.rows:], sign*values[at], index[:at+1], values)
			}
		}
	}
}

// rootOfBlock replaces the two real columns of the complex entry at i by their product with a
// square root of its block of P, which is 1 along v and |x|/|v| across it.
func (s *solver) rootOfBlock(first, second, x, v []float64, i int) {
	size := s.magnitude(v, i)
	cos, sin, across := v[i]/size, v[i+1]/size, math.Sqrt(s.magnitude(x, i)/size)
	for n, a := range first {
		first[n], second[n] = cos*a+sin*second[n], across*(cos*second[n]-sin*a)
	}
}
