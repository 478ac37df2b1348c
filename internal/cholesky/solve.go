package cholesky

import "github.com/spida-solver/spida/internal/simd"

// Solve replaces x by the factored matrix's inverse times x.
func (f *Factor) Solve(x []float64) {
	p, work := f.plan, f.work
	for i, value := range x {
		work[p.place[i]] = value
	}
	clear(work[len(x):])
	f.forward()
	simd.Mul(work, work, f.inverse)
	f.backward()
	for i := range x {
		x[i] = work[p.place[i]]
	}
}

// vectorised reports whether gathering a supernode's rows into one run pays for itself.
func (node *supernode) vectorised() bool { return node.width >= 3 && len(node.rows) >= 16 }

// forward replaces work by L⁻¹ times it.
func (f *Factor) forward() {
	work := f.work
	for s := range f.plan.nodes {
		node := &f.plan.nodes[s]
		panel, height := f.panels[node.offset:], len(node.rows)
		if !node.vectorised() {
			for c := range node.width {
				scatter(work, node.rows[c+1:], -work[node.first+c], panel[c*height+c+1:])
			}
			continue
		}
		run := f.gather(node)
		for c := range node.width {
			simd.Axpy(run[c+1:], -run[c], panel[c*height+c+1:])
		}
		for k, i := range node.rows {
			work[i] = run[k]
		}
	}
}

// backward replaces work by L⁻ᵀ times it.
func (f *Factor) backward() {
	work := f.work
	for s := len(f.plan.nodes) - 1; s >= 0; s-- {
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
		run := f.gather(node)
		for c := node.width - 1; c >= 0; c-- {
			run[c] -= simd.Dot(run[c+1:], panel[c*height+c+1:])
			work[node.first+c] = run[c]
		}
	}
}

func (f *Factor) gather(node *supernode) []float64 {
	run := f.temp[:len(node.rows)]
	for k, i := range node.rows {
		run[k] = f.work[i]
	}
	return run
}
