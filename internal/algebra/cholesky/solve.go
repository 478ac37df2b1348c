package cholesky

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Solve replaces x by the factored matrix's inverse times x.
func (f *numbers) Solve(x []float64) {
	p, work := f.plan, f.top.work
	for i, value := range x {
		work[p.place[i]] = value
	}
	clear(work[len(x):])
	parallel.For(len(f.shards), f.forwardShard)
	for _, shard := range f.shards {
		simd.Axpy(work[p.top():], 1, shard.work[p.top():])
	}
	f.top.forward()
	simd.Mul(work[p.top():], work[p.top():], f.inverse[p.top():])
	f.top.backward(work)
	parallel.For(len(f.shards), f.backwardShard)
	for i := range x {
		x[i] = work[p.place[i]]
	}
}

// forwardAlone applies D⁻¹L⁻¹ over a shard's places. What they add to the top stays in its own work.
func (f *numbers) forwardAlone(shard int) {
	own, lo, hi := f.shards[shard], f.plan.cuts[shard], f.plan.cuts[shard+1]
	copy(own.work[lo:hi], f.top.work[lo:hi])
	clear(own.work[f.plan.top():])
	own.forward()
	simd.Mul(f.top.work[lo:hi], own.work[lo:hi], f.inverse[lo:hi])
}

// vectorised reports whether gathering a supernode's rows into one run pays for itself.
func (node *supernode) vectorised() bool { return node.width >= 3 && len(node.rows) >= 16 }

// forward applies the part's columns of L⁻¹ to its work.
func (f *part) forward() {
	work := f.work
	for s := f.from; s < f.to; s++ {
		node := &f.plan.nodes[s]
		panel, height := f.panels[node.offset:], len(node.rows)
		if !node.vectorised() {
			for c := range node.width {
				scatter(work, node.rows[c+1:], -work[node.first+c], panel[c*height+c+1:])
			}
			continue
		}
		run := f.gather(node, work)
		for c := range node.width {
			simd.Axpy(run[c+1:], -run[c], panel[c*height+c+1:])
		}
		for k, i := range node.rows {
			work[i] = run[k]
		}
	}
}

// backward applies the part's rows of L⁻ᵀ to work.
func (f *part) backward(work []float64) {
	for s := f.to - 1; s >= f.from; s-- {
		node := &f.plan.nodes[s]
		panel, height := f.panels[node.offset:], len(node.rows)
		if !node.vectorised() {
			for c := node.width - 1; c >= 0; c-- {
				rows := node.rows[c+1:]
				values, sum := panel[c*height+c+1:][:len(rows)], 0.0
				for k, i := range rows {
					sum += values[k] * work[i]
				}
				work[node.first+c] -= sum
			}
			continue
		}
		run := f.gather(node, work)
		for c := node.width - 1; c >= 0; c-- {
			run[c] -= simd.Dot(run[c+1:], panel[c*height+c+1:])
			work[node.first+c] = run[c]
		}
	}
}

func (f *part) gather(node *supernode, work []float64) []float64 {
	run := f.temp[:len(node.rows)]
	for k, i := range node.rows {
		run[k] = work[i]
	}
	return run
}
