package cholesky

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// enqueue makes supernode s, with done rows behind it, wait for the next one that it updates,
// if that is in this part.
func (f *part) enqueue(s int32, done int) {
	f.progress[s] = int32(done)
	if rows := f.plan.nodes[s].rows; done < len(rows) {
		if next := f.plan.nodeOf[rows[done]]; int(next) < f.to {
			f.nextWaiting[s], f.waiting[next] = f.waiting[next], s
		}
	}
}

// update subtracts from the target's panel what an earlier supernode contributes to it.
func (f *part) update(target *supernode, earlier int32) {
	source, from := &f.plan.nodes[earlier], int(f.progress[earlier])
	rows, height := source.rows[from:], len(target.rows)
	relative, count := f.relative[:len(rows)], 0
	for k, i := range rows {
		relative[k] = f.position[i]
	}
	for count < len(rows) && int(relative[count]) < target.width {
		count++
	}
	f.enqueue(earlier, from+count)

	panel, l, stride := f.panel(target), f.panel(source)[from:], len(source.rows)
	pivots := f.pivots[source.first : source.first+source.width]
	if source.width == 1 || source.width*len(rows) < 24 {
		for k, pivot := range pivots {
			values := l[k*stride:][:len(rows)]
			for c, column := range relative[:count] {
				scatter(panel[int(column)*height:], relative[c:], -pivot*values[c], values[c:])
			}
		}
		return
	}
	scaled := dense.View(count, source.width, f.scaled[:count*source.width])
	for k, pivot := range pivots {
		for c, value := range l[k*stride:][:count] {
			scaled.Data[c*source.width+k] = pivot * value
		}
	}
	block := dense.Matrix{Rows: source.width, Cols: len(rows), Stride: stride, Data: l}
	if first := int(relative[0]); int(relative[len(rows)-1])-first == len(rows)-1 { // No gaps: update in place.
		into := dense.Matrix{Rows: count, Cols: len(rows), Stride: height, Data: panel[first*height+first:]}
		dense.Gemm(dense.N, dense.N, -1, scaled, block, 1, into)
		return
	}
	product := dense.View(count, len(rows), f.temp[:count*len(rows)])
	dense.Gemm(dense.N, dense.N, 1, scaled, block, 0, product)
	for c, column := range relative[:count] {
		scatter(panel[int(column)*height:], relative[c:], -1, product.Row(c)[c:])
	}
}

// scatter adds scale·values[k] to dst[index[k]].
func scatter(dst []float64, index []int32, scale float64, values []float64) {
	values = values[:len(index)]
	for k, i := range index {
		dst[i] += scale * values[k]
	}
}

// factorPanel turns a fully updated panel into columns of L, and their pivots.
func (f *part) factorPanel(node *supernode) {
	const block = 8
	panel, height := f.panel(node), len(node.rows)
	pivots := f.pivots[node.first : node.first+node.width]
	for c := range pivots {
		blockStart := c - c%block
		if c > 0 && c == blockStart {
			f.updateBlock(node, c, min(block, node.width-c))
		}
		column := panel[c*height+c : (c+1)*height]
		for k := blockStart; k < c; k++ {
			earlier := panel[k*height+c : (k+1)*height]
			simd.Axpy(column, -pivots[k]*earlier[0], earlier)
		}
		// In exact arithmetic a pivot has the sign of its shift, and is no smaller.
		if shift := f.shift[node.first+c]; column[0]/shift >= 0.5 {
			pivots[c] = column[0]
		} else {
			pivots[c] = math.Copysign(max(math.Abs(pivots[c]), math.Abs(column[0]), math.Abs(shift)), shift)
			f.repaired.Add(1)
		}
		f.inverse[node.first+c] = 1 / pivots[c]
		simd.Scale(column, f.inverse[node.first+c], column)
	}
}

// updateBlock applies a panel's first done columns to the next count.
func (f *part) updateBlock(node *supernode, done, count int) {
	panel, height := f.panel(node), len(node.rows)
	scaled := dense.View(count, done, f.scaled[:count*done])
	for k, pivot := range f.pivots[node.first : node.first+done] {
		for c, value := range panel[k*height+done:][:count] {
			scaled.Data[c*done+k] = pivot * value
		}
	}
	dense.Gemm(dense.N, dense.N, -1, scaled,
		dense.Matrix{Rows: done, Cols: height - done, Stride: height, Data: panel[done:]}, 1,
		dense.Matrix{Rows: count, Cols: height - done, Stride: height, Data: panel[done*height+done:]})
}
