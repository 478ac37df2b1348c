package cholesky

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/dense"
	"github.com/spida-solver/spida/internal/simd"
	"github.com/spida-solver/spida/internal/sparse"
)

// A Factor holds the numbers of a factorisation. After NewFactor, nothing is allocated.
type Factor struct {
	plan *Plan
	// ordered holds the sparse columns with their rows in elimination order. The entries of the row
	// at place i are entries[start[i]:start[i+1]].
	ordered *sparse.CSR
	start   []int
	entries []entry

	panels       []float64
	pivots       []float64 // D
	inverse      []float64 // D⁻¹
	shift        []float64 // what is added to the diagonal, by place
	position     []int32   // of each row in the panel at hand
	waiting      []int32   // for each supernode, the first earlier one that has yet to update it
	nextWaiting  []int32
	progress     []int32 // how many of a supernode's rows have been applied to later ones
	relative     []int32
	scaled, temp []float64
	work         []float64
}

// An entry is the part of a column from one row down: count values of ordered, from at.
type entry struct {
	at            int
	column, count int32
}

// NewFactor allocates a factor. It is of no use before Compute.
func (p *Plan) NewFactor() *Factor {
	n, size, height, panel := len(p.place), 0, 0, 0
	for _, node := range p.nodes {
		size = node.offset + node.width*len(node.rows)
		height, panel = max(height, len(node.rows)), max(panel, node.width*len(node.rows))
	}
	f := &Factor{
		plan: p, panels: dense.Alloc(size), pivots: make([]float64, n), inverse: make([]float64, n),
		shift: make([]float64, n), work: make([]float64, n), position: make([]int32, n),
		waiting: make([]int32, len(p.nodes)), nextWaiting: make([]int32, len(p.nodes)), progress: make([]int32, len(p.nodes)),
		relative: make([]int32, height), scaled: make([]float64, min(height, maxWidth)*maxWidth), temp: dense.Alloc(panel),
	}
	f.orderColumns()
	return f
}

func (f *Factor) orderColumns() {
	p, a := f.plan, f.plan.columns
	moved := &sparse.CSR{
		Rows: a.Rows, Cols: len(p.place), Start: make([]int, a.Rows+1),
		Index: make([]int32, 0, a.Nonzeros()+len(p.border)), Values: make([]float64, 0, a.Nonzeros()+len(p.border)),
	}
	for j := range a.Rows {
		for k, i := range p.sparseColumn(j) {
			moved.Index, moved.Values = append(moved.Index, p.place[i]), append(moved.Values, a.Values[a.Start[j]+k])
		}
		moved.Start[j+1] = len(moved.Index)
	}
	byRows := moved.Transpose()
	f.ordered, f.start, f.entries = moved, byRows.Start, make([]entry, moved.Nonzeros())
	done := make([]int, a.Rows)
	for i := range byRows.Rows {
		for k := byRows.Start[i]; k < byRows.Start[i+1]; k++ {
			j := byRows.Index[k]
			at := moved.Start[j] + done[j]
			done[j]++
			moved.Index[at], moved.Values[at] = int32(i), byRows.Values[k]
			f.entries[k] = entry{at, j, int32(moved.Start[j+1] - at)}
		}
	}
}

// Compute factors M + shift·diag(M), for M = A·diag(weights)·Aᵀ with a one in each empty row. The
// weights and the shift must be positive. Where rounding has eaten a pivot it adds more to the
// diagonal, so the matrix factored is never much below the one asked for.
func (f *Factor) Compute(weights []float64, shift float64) {
	p := f.plan
	clear(f.shift)
	for s := range f.waiting {
		f.waiting[s] = none
	}
	clear(f.panels)
	f.assembleBorder(weights)
	for s := range p.nodes {
		node := &p.nodes[s]
		for k, i := range node.rows {
			f.position[i] = int32(k)
		}
		f.assemble(node, weights, shift)
		for earlier := f.waiting[s]; earlier != none; {
			next := f.nextWaiting[earlier]
			f.update(node, earlier)
			earlier = next
		}
		f.factorPanel(node)
		f.enqueue(int32(s), node.width)
	}
}

func (f *Factor) panel(node *supernode) []float64 {
	return f.panels[node.offset : node.offset+node.width*len(node.rows)]
}

// assembleBorder stores the dense columns, which are the last rows of the matrix. It leaves their
// part of M's diagonal in shift.
func (f *Factor) assembleBorder(weights []float64) {
	p := f.plan
	for k, j := range p.border {
		own, root := int32(p.columns.Cols+k), math.Sqrt(weights[j])
		f.shift[own] = -1
		rows, values := p.columns.Row(int(j))
		for e, i := range rows {
			node := &p.nodes[p.nodeOf[p.place[i]]]
			at, _ := slices.BinarySearch(node.rows, own)
			f.panel(node)[(int(p.place[i])-node.first)*len(node.rows)+at] = root * values[e]
			f.shift[p.place[i]] += weights[j] * values[e] * values[e]
		}
	}
}

// assemble adds the sparse columns' part of the matrix to a panel.
func (f *Factor) assemble(node *supernode, weights []float64, shift float64) {
	panel, height, position := f.panel(node), len(node.rows), f.position
	for c := range node.width {
		i, column := node.first+c, panel[c*height:(c+1)*height]
		for _, e := range f.entries[f.start[i]:f.start[i+1]] {
			rows := f.ordered.Index[e.at : e.at+int(e.count)]
			values := f.ordered.Values[e.at:][:len(rows)]
			scale := weights[e.column] * values[0]
			for k, row := range rows {
				column[position[row]] += scale * values[k]
			}
		}
		if i < f.plan.columns.Cols {
			f.shift[i] = cmp.Or(shift*(f.shift[i]+column[c]), 1)
		}
		column[c] += f.shift[i]
		f.pivots[i] = column[c]
	}
}

// enqueue makes supernode s, with done rows behind it, wait for the next one that it updates.
func (f *Factor) enqueue(s int32, done int) {
	f.progress[s] = int32(done)
	if rows := f.plan.nodes[s].rows; done < len(rows) {
		next := f.plan.nodeOf[rows[done]]
		f.nextWaiting[s], f.waiting[next] = f.waiting[next], s
	}
}

// update subtracts from the target's panel what an earlier supernode contributes to it.
func (f *Factor) update(target *supernode, earlier int32) {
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
func (f *Factor) factorPanel(node *supernode) {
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
			pivots[c] = math.Copysign(max(math.Abs(pivots[c]), math.Abs(column[0])), shift)
		}
		f.inverse[node.first+c] = 1 / pivots[c]
		simd.Scale(column, f.inverse[node.first+c], column)
	}
}

// updateBlock applies a panel's first done columns to the next count.
func (f *Factor) updateBlock(node *supernode, done, count int) {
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
