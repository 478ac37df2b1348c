package cholesky

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// factorPanel turns a fully updated panel into columns of L, and their pivots. The panel's own
// diagonal holds what the updates add to the pivots, and afterwards ones.
func (f *part) factorPanel(node *supernode) {
	_, width := simd.TileShape()
	for top := 0; top < node.lead; top += width {
		f.factorStrip(node, top, min(top+width, node.lead))
	}
	if node.lead == 0 {
		for i := node.first; i < node.first+node.width; i++ {
			f.settle(i, f.pivots[i], f.work[i], f.noise)
		}
	}
	if lanes := f.lanesFor(node.lead*node.lead*len(node.rows), len(node.rows)); lanes > 1 {
		solveLanes.Run(lanes, laneJob{f, f.nodeOf[node.first], lanes})
	} else {
		f.finishRows(&f.lanes[0], node, 0, len(node.rows))
	}
}

var solveLanes = parallel.NewTask(func(j *laneJob, k int) {
	node := &j.nodes[j.node]
	lo, hi := parallel.Span(len(node.rows), j.lanes, k, tileCols)
	j.finishRows(&j.part.lanes[k], node, lo, hi)
})

// factorStrip factors the rows [top, bottom) of the triangle, given those above them.
func (f *part) factorStrip(node *supernode, top, bottom int) {
	panel, height, magnitude := f.panel(node), node.height(), f.work[node.first:]
	if top > 0 {
		l := &f.lanes[0]
		most, _ := simd.TileShape()
		simd.PackPanels(l.packed, 0, panel[top:], height, top, bottom-top)
		f.solveStrip(l, node, l.packed, top, top, magnitude[top:bottom])
		t := &l.tile
		t.Depth, t.Stride = top, height
		for c := top; c < bottom; c += t.Rows {
			t.A, t.C, t.Rows = panel[c:], panel[c*height+top:], stripRows(bottom-c, most)
			simd.MultiplyTile(t)
		}
	}
	noise := f.noise * max(1, math.Sqrt(float64(height)/2))
	for c := top; c < bottom; c++ {
		column := panel[c*height+c : c*height+bottom]
		inverse := f.settle(node.first+c, f.pivots[node.first+c]+column[0], magnitude[c], noise)
		column[0] = 1
		for k := 1; k < len(column); k++ {
			l, rest := column[k]*inverse, column[k:]
			later := panel[(c+k)*(height+1):][:len(rest)]
			for r, value := range rest {
				later[r] -= l * value
			}
			magnitude[c+k] += math.Abs(l * column[k])
			column[k] = l
		}
	}
}

// finishRows computes the rows [lo, hi) of those under the triangle.
func (f *part) finishRows(l *lane, node *supernode, lo, hi int) {
	panel, height, sums := f.panel(node), node.height(), f.run[lo:hi]
	clear(sums)
	if node.lead <= 1 {
		under := panel[node.lead+lo:]
		simd.ScaleRows(under, height, under, height, f.inverse[node.first:][:node.width], sums)
	} else {
		_, width := simd.TileShape()
		step := (node.width + 1) * width
		for top := lo; top < hi; top += chunkRows {
			bottom := min(top+chunkRows, hi)
			simd.PackPanels(l.packed, step, panel[node.lead+top:], height, node.width, bottom-top)
			for k, at := top, 0; k < bottom; k, at = k+width, at+step {
				f.solveStrip(l, node, l.packed[at:], node.lead+k, node.width, f.run[k:min(k+width, bottom)])
			}
		}
	}
	scatter(f.work, node.rows[lo:hi], 1, sums)
}

// solveStrip computes the first count columns of L in the rows from top on, of which there is one
// for each of magnitudes. packed holds those rows, and is left with L·D.
func (f *part) solveStrip(l *lane, node *supernode, packed []float64, top, count int, magnitudes []float64) {
	most, width := simd.TileShape()
	panel, height, t := f.panel(node), node.height(), &l.tile
	t.B, t.RowStep, t.DepthStep, t.Stride, t.Cols, t.Alpha, t.Beta = packed, 1, height, width, len(magnitudes), -1, 1
	for c := 0; c < count; c += t.Rows {
		if t.Rows = stripRows(count-c, most); c > 0 {
			t.A, t.C, t.Depth = panel[c:], packed[c*width:], c
			simd.MultiplyTile(t)
		}
		simd.Substitute(packed, c*width, width, panel, c*(height+1), 1, height, t.Rows)
	}
	simd.ScaleRows(panel[top:], height, packed, width, f.inverse[node.first:][:count], magnitudes)
}
