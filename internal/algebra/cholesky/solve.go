package cholesky

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// solveWork is the fewest entries of a panel that are worth a lane in a solve.
const solveWork = 1 << 14

// Solve replaces x by the factored matrix's inverse times x.
func (f *numbers) Solve(x []float64) {
	work, place := f.top.work, f.place[:len(x)]
	for i, value := range x {
		work[place[i]] = value
	}
	for _, i := range f.place[len(x):] {
		work[i] = 0
	}
	if len(f.parts) > 1 {
		f.upShards(forwardShard)
	}
	f.top.forward()
	f.top.backward(work)
	if len(f.parts) > 1 {
		backwardShard.Run(len(f.shards()), f)
	}
	for i := range x {
		x[i] = work[place[i]]
	}
}

var (
	forwardShard  = parallel.NewTask(func(f **numbers, shard int) { (*f).parts[shard].borrow().forward() })
	backwardShard = parallel.NewTask(func(f **numbers, shard int) { (*f).parts[shard].backward((*f).top.work) })
)

// vectorised reports whether gathering a supernode's rows into one run pays for itself.
func (node *supernode) vectorised() bool { return node.width >= 3 }

// forward applies the part's columns of D⁻¹L⁻¹ to its work. The result at its own places goes to the top's work.
func (f *part) forward() {
	work, lo, hi := f.work, f.twigStart[f.lo], f.twigStart[f.stem]
	simd.SweepForward(work, f.twigValues[lo:hi], f.twigRows[lo:], f.twigColumns[lo:])
	for s := f.from; s < f.to; s++ {
		node := &f.nodes[s]
		panel, height, own := f.panel(node), node.height(), work[node.first:][:node.width]
		forwardTriangle(own[:node.lead], panel, height)
		if !node.vectorised() {
			for c, value := range own {
				scatter(work, node.rows, -value, panel[c*height+node.lead:])
			}
		} else if lanes := f.lanesFor(len(panel)*(laneWork/solveWork), len(node.rows)); lanes > 1 {
			forwardLanes.Run(lanes, laneJob{f, int32(s), lanes})
		} else {
			f.forwardRows(node, 0, len(node.rows))
		}
	}
	simd.Mul(f.top.work[f.lo:f.hi], work[f.lo:f.hi], f.inverse[f.lo:f.hi])
}

var forwardLanes = parallel.NewTask(func(j *laneJob, k int) {
	node := &j.nodes[j.node]
	lo, hi := parallel.Span(len(node.rows), j.lanes, k, 8)
	j.forwardRows(node, lo, hi)
})

// forwardRows applies the rows [lo, hi) of those under the triangle.
func (f *part) forwardRows(node *supernode, lo, hi int) {
	work, run := f.work, f.run[lo:hi]
	clear(run)
	simd.SubtractRows(run, f.panel(node)[node.lead+lo:], node.height(), work[node.first:][:node.width])
	for k, i := range node.rows[lo:hi] {
		work[i] += run[k]
	}
}

// block is the side of the pieces of a triangle that are solved a number at a time.
const block = simd.RowGroup

func forwardTriangle(x, panel []float64, height int) {
	for top := 0; top < len(x)-1; top += block {
		bottom := min(top+block, len(x))
		for c := top; c < bottom-1; c++ {
			rest, value := x[c+1:bottom], x[c]
			for k, l := range panel[c*height+c+1:][:len(rest)] {
				rest[k] -= l * value
			}
		}
		if bottom < len(x) {
			simd.SubtractRows(x[bottom:], panel[top*height+bottom:], height, x[top:bottom])
		}
	}
}

// backward applies the part's rows of L⁻ᵀ to work.
func (f *part) backward(work []float64) {
	for s := f.to - 1; s >= f.from; s-- {
		node := &f.nodes[s]
		panel, run := f.panel(node), f.run[:len(node.rows)]
		for k, i := range node.rows {
			run[k] = work[i]
		}
		if lanes := f.lanesFor(len(panel)*(laneWork/solveWork), len(node.rows)); lanes > 1 {
			backwardLanes.Run(lanes, laneJob{f, int32(s), lanes})
		} else {
			f.backwardColumns(work, node, 0, node.width)
		}
		backwardTriangle(work[node.first:][:node.lead], panel, node.height())
	}
	lo, hi := f.twigStart[f.lo], f.twigStart[f.stem]
	simd.SweepBackward(work, f.twigValues[lo:hi], f.twigColumns[lo:], f.twigRows[lo:])
}

var backwardLanes = parallel.NewTask(func(j *laneJob, k int) {
	node := &j.nodes[j.node]
	lo, hi := parallel.Span(node.width, j.lanes, k, simd.RowGroup)
	j.backwardColumns(j.work, node, lo, hi)
})

// backwardColumns applies the columns [lo, hi) of the rows under the triangle, whose values are in run.
func (f *part) backwardColumns(work []float64, node *supernode, lo, hi int) {
	if run, height := f.run[:len(node.rows)], node.height(); len(run) > 0 && lo < hi {
		simd.SubtractDots(work[node.first+lo:node.first+hi], f.panel(node)[lo*height+node.lead:], height, run)
	}
}

func backwardTriangle(x, panel []float64, height int) {
	for top := (len(x) - 1) / block * block; top >= 0; top -= block {
		bottom := min(top+block, len(x))
		if bottom < len(x) {
			simd.SubtractDots(x[top:bottom], panel[top*height+bottom:], height, x[bottom:])
		}
		for r := bottom - 1; r > top; r-- {
			value := x[r]
			for c := r - 1; c >= top; c-- {
				x[c] -= panel[c*height+r] * value
			}
		}
	}
}
