package cholesky

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A SymmetricPlan is the part of a quasi-definite factorisation that depends on the pattern alone.
type SymmetricPlan struct {
	layout
	lower    *sparse.CSR
	positive []bool
}

// AnalyzeSymmetric plans the LDLᵀ of a symmetric matrix. lower is its canonical lower triangle by
// rows, with every diagonal entry present, and positive gives the sign that each pivot should have.
// Both are kept, and the pattern must not change. It returns nil as soon as the factor is sure to
// exceed the budget.
func AnalyzeSymmetric(lower *sparse.CSR, positive []bool, budget Cost) *SymmetricPlan {
	p := &SymmetricPlan{lower: lower, positive: positive}
	p.free = lower.Rows
	graph := make([][]int32, lower.Rows)
	for i := range int32(lower.Rows) {
		for _, j := range lower.Index[lower.Start[i] : lower.Start[i+1]-1] {
			graph[i], graph[j] = append(graph[i], j), append(graph[j], i)
		}
	}
	order, ok := minimumDegree(cloneLists(graph), budget)
	if !ok || !p.findSupernodes(graph, order, budget) {
		return nil
	}
	return p
}

// A SymmetricFactor holds the numbers of a factorisation. After NewFactor, nothing is allocated.
type SymmetricFactor struct {
	numbers
	source         *SymmetricPlan
	values, static []float64
	columns        [][][2]int32
	residual, next []float64
}

// NewFactor allocates a factor. It is of no use before Compute.
func (p *SymmetricPlan) NewFactor() *SymmetricFactor {
	n := p.lower.Rows
	f := &SymmetricFactor{source: p, columns: make([][][2]int32, n), residual: make([]float64, n), next: make([]float64, n)}
	for i := range n {
		for k := p.lower.Start[i+1] - 1; k >= p.lower.Start[i]; k-- {
			a, b := p.place[i], p.place[p.lower.Index[k]]
			f.columns[min(a, b)] = append(f.columns[min(a, b)], [2]int32{max(a, b), int32(k)})
		}
	}
	order := inverse(p.place)
	f.allocate(&p.layout, func(into *part, node *supernode) {
		panel, height := into.panel(node), len(node.rows)
		clear(panel)
		for c := range node.width {
			i, column := node.first+c, panel[c*height:]
			for _, e := range f.columns[i] {
				column[into.position[e[0]]] = f.values[e[1]]
			}
			shift := 1e-100
			if f.static != nil {
				shift += f.static[order[i]]
			}
			if !p.positive[order[i]] {
				shift = -shift
			}
			column[c] += shift
			into.shift[i], into.pivots[i] = shift, math.Abs(column[c])+1e-9
		}
	})
	return f
}

// Compute factors the matrix with the given values, in the order of the plan's, with shift added to
// the diagonal: one magnitude for each row, which takes the pivot's sign, or nil for none. It returns
// how many pivots it had to repair because rounding had eaten them or flipped their sign.
// The values are kept, and must not change while SolveRefined is in use.
func (f *SymmetricFactor) Compute(values, shift []float64) int {
	f.values, f.static = values, shift
	return f.factor()
}

// SolveRefined sets x to the solution of the unshifted system. It takes up to maxSteps steps of
// iterative refinement, until the residual is at most tol or stops falling, and returns that residual,
// ‖rhs − Mx‖∞/‖rhs‖∞. The old x is not read, and must not overlap rhs.
func (f *SymmetricFactor) SolveRefined(x, rhs []float64, tol float64, maxSteps int) (residual float64) {
	copy(x, rhs)
	size := simd.AbsMax(rhs)
	if size == 0 {
		return 0
	}
	f.Solve(x)
	residual = f.measure(x, rhs) / size
	for step := 0; step < maxSteps && residual > tol; step++ {
		f.Solve(f.residual)
		simd.Axpby(f.next, 1, x, 1, f.residual)
		before, after := residual, f.measure(f.next, rhs)/size
		if after < before {
			copy(x, f.next)
			residual = after
		}
		if !(after < before/2) {
			break
		}
	}
	return residual
}

func (f *SymmetricFactor) measure(x, rhs []float64) float64 {
	a, r := f.source.lower, f.residual
	for i, xi := range x {
		lo, hi := a.Start[i], a.Start[i+1]-1
		sum := f.values[hi] * xi
		for k := lo; k < hi; k++ {
			j := a.Index[k]
			sum += f.values[k] * x[j]
			r[j] -= f.values[k] * xi
		}
		r[i] = rhs[i] - sum
	}
	return simd.AbsMax(r)
}
