package refit

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
)

const (
	// staticShift is the share of a column's diagonal that the factor adds, to stay clear of rounding.
	staticShift = 1e-15
	// mostRefinements bounds the solves that refine one.
	mostRefinements = 20
)

// A kernel solves, for any weights ρ of the rows and σ of the columns,
//
//	(P + σ)dx + Kᵀdy = right,   K·dx − dy/ρ = target,
//
// where P is the Hessian of the Quadratic pieces, whose rows take no part. A row with one entry only
// adds to the diagonal, so it stays out of the factor.
type kernel struct {
	k, hessian *sparse.CSR
	// coupled lists the rows that are in the factor, and single those that have one entry.
	coupled, single []int32

	lower  *sparse.CSR
	plan   *cholesky.SymmetricPlan
	factor *cholesky.SymmetricFactor
	rho    []float64

	refiner                iterate.Refiner
	shift, right, solution []float64
	// diagonal is that of the matrix without σ, and damping is the σ that refinement solves for.
	diagonal, damping []float64
}

// newKernel returns nil if the factor would exceed the budget. It keeps the analysis of an earlier
// kernel, if there is one with the same pattern.
func newKernel(e *terms.Explicit, budget cholesky.Cost, earlier *kernel) *kernel {
	hessian, ok := e.Hessian(int(min(budget.Entries, math.MaxInt32)), func(terms.Piece) bool { return true })
	if !ok {
		return nil
	}
	k := &kernel{k: e.K, hessian: hessian}
	for _, piece := range e.Pieces {
		for i := piece.Lo; i < piece.Hi && piece.Kind != expand.Quadratic; i++ {
			if e.K.Start[i+1]-e.K.Start[i] == 1 {
				k.single = append(k.single, int32(i))
			} else {
				k.coupled = append(k.coupled, int32(i))
			}
		}
	}
	k.assemble()
	if earlier != nil && earlier.k.Cols == k.k.Cols && slices.Equal(earlier.lower.Start, k.lower.Start) && slices.Equal(earlier.lower.Index, k.lower.Index) {
		k.plan, k.factor = earlier.plan, earlier.factor
		return k
	}
	positive := make([]bool, k.lower.Rows)
	for j := range e.K.Cols {
		positive[j] = true
	}
	if k.plan = cholesky.AnalyzeSymmetric(k.lower, positive, budget); k.plan == nil {
		return nil
	}
	return k
}

// assemble lays out the lower triangle, with room for the diagonal at the end of each row.
func (k *kernel) assemble() {
	n := k.k.Cols
	size := n + len(k.coupled)
	a := sparse.NewRows(size, size, size+k.hessian.Nonzeros()+k.k.Nonzeros()-len(k.single))
	add := func(i int, index []int32, values []float64) {
		a.Index, a.Values = append(append(a.Index, index...), int32(i)), append(append(a.Values, values...), 0)
		a.EndRow()
	}
	for j := range n {
		index, values := k.hessian.Row(j)
		end, _ := slices.BinarySearch(index, int32(j))
		add(j, index[:end], values[:end])
	}
	for at, i := range k.coupled {
		index, values := k.k.Row(int(i))
		add(n+at, index, values)
	}
	k.lower = a
}

// curvature returns Pⱼⱼ.
func (k *kernel) curvature(j int) float64 {
	if index, values := k.hessian.Row(j); len(index) > 0 && int(index[len(index)-1]) == j {
		return values[len(index)-1]
	}
	return 0
}

// entry returns the column and the value of a single row's entry.
func (k *kernel) entry(i int32) (column int32, value float64) {
	at := k.k.Start[i]
	return k.k.Index[at], k.k.Values[at]
}

// refactor factors for the weights, which it keeps.
func (k *kernel) refactor(rho, sigma []float64) {
	n, a := k.k.Cols, k.lower
	if k.shift == nil {
		work := make([]float64, 4*a.Rows+n)
		k.shift, k.right, k.solution, k.diagonal = work[:a.Rows], work[a.Rows:2*a.Rows], work[2*a.Rows:3*a.Rows], work[4*a.Rows:]
		k.refiner = iterate.Refiner{Apply: k.apply, Solve: func(x []float64) { k.factor.Solve(x) }, Weights: work[3*a.Rows : 4*a.Rows]}
	}
	if k.factor == nil {
		k.factor = k.plan.NewFactor()
	}
	k.rho = rho
	for j := range n {
		k.diagonal[j] = k.curvature(j)
	}
	for _, i := range k.single {
		j, value := k.entry(i)
		k.diagonal[j] += rho[i] * value * value
	}
	whole := k.refiner.Weights[:n] // the diagonal of P + KᵀρK
	copy(whole, k.diagonal)
	for at, i := range k.coupled {
		a.Values[a.Start[n+at+1]-1], k.refiner.Weights[n+at] = -1/rho[i], math.Sqrt(rho[i])
		index, values := k.k.Row(int(i))
		for p, j := range index {
			whole[j] += rho[i] * values[p] * values[p]
		}
	}
	for j := range n {
		a.Values[a.Start[j+1]-1], k.shift[j] = k.diagonal[j]+sigma[j], staticShift*whole[j]
		whole[j] = 1 / math.Sqrt(whole[j]+sigma[j])
	}
	k.factor.Compute(a.Values, k.shift)
}

// apply multiplies by the matrix, with damping in place of the σ that was factored.
func (k *kernel) apply(dst, x []float64) {
	a, n := k.lower, k.k.Cols
	for j := range n {
		if dst[j] = k.diagonal[j] * x[j]; k.damping != nil {
			dst[j] += k.damping[j] * x[j]
		}
	}
	for i, xi := range x {
		lo, hi := a.Start[i], a.Start[i+1]-1
		values, sum := a.Values[lo:hi], 0.0
		for p, j := range a.Index[lo:hi] {
			sum += values[p] * x[j]
			dst[j] += values[p] * xi
		}
		if i < n {
			dst[i] += sum
		} else {
			dst[i] = sum + a.Values[hi]*xi
		}
	}
}

// solve replaces right by dx and target by dy. With an accuracy above zero it refines towards the
// system whose σ is damping, or zero for nil, and returns how many solves that took.
func (k *kernel) solve(right, target []float64, accuracy float64, damping []float64) (solves int) {
	n := copy(k.right, right)
	for _, i := range k.single {
		j, value := k.entry(i)
		k.right[j] += k.rho[i] * value * target[i]
	}
	for at, i := range k.coupled {
		k.right[n+at] = target[i]
	}
	solution := k.right
	if k.damping = damping; accuracy > 0 {
		solution = k.solution
		_, solves = k.refiner.Refine(solution, k.right, accuracy, mostRefinements)
	} else {
		k.factor.Solve(solution)
	}
	copy(right, solution[:n])
	for at, i := range k.coupled {
		target[i] = solution[n+at]
	}
	for _, i := range k.single {
		j, value := k.entry(i)
		target[i] = k.rho[i] * (value*right[j] - target[i])
	}
	return solves
}
