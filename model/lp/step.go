package lp

import (
	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// An iteration takes SPIDA steps T on z = (x, y, activity),
//
//	ỹ = ascent(y, activity),  x⁺ = clip(x − τ(c + Aᵀỹ)),  y⁺ = ascent(y, activity⁺),
//
// and blends them with the anchor z₀ of the epoch as Halpern does, with reflection ρ:
//
//	z ← (k+1)/(k+2)·((1+ρ)T(z) − ρz) + z₀/(k+2).
//
// The activity is Ax. With the balanced kernel M, where all rows are equations, it is M⁻¹(Ax − b).
type iteration struct {
	*vectors
	form              *form
	byColumns, byRows *sparse.Sliced
	kernel            *cholesky.Factor // of M = A·diag(τ)·Aᵀ, or nil when matrix-free
	target            box              // the bounds on the activity

	// These belong to the last full step: Aᵀỹ, the activity at x⁺, and, with a kernel, Ax⁺ − b.
	product, fresh, residual []float64

	blend                 simd.Halpern
	full                  bool
	windows               []float64 // room for a window's product, for each shard
	primalPass, fusedPass func(shard int)
	dualPass              func(shard int)
}

// vectors are the part of an iteration that a checkpoint holds.
type vectors struct {
	x, y, activity    []float64
	x0, y0, activity0 []float64
	next, trial       []float64 // x⁺ of the last step, and ỹ of the coming one
	// The point is primalOrigin + x, the multipliers are dualOrigin + y, and cost is c + AᵀdualOrigin.
	primalOrigin, dualOrigin, cost []float64
	tau, sigma                     []float64
}

func newIteration(f *form, v *vectors, k *cholesky.Factor) *iteration {
	m, n := f.shape()
	it := &iteration{
		vectors: v, form: f, kernel: k, target: f.rows,
		byColumns: sparse.NewSliced(f.columns), byRows: sparse.NewSliced(f.columns.Transpose()),
		product: make([]float64, n), fresh: make([]float64, m),
	}
	if k != nil {
		zeros := make([]float64, m)
		it.target, it.residual = box{zeros, zeros}, make([]float64, m)
	}
	it.windows = make([]float64, max(it.byColumns.Shards(), it.byRows.Shards())*sparse.WindowRows)
	it.primalPass, it.fusedPass, it.dualPass = it.primalShard, it.fusedShard, it.dualShard
	return it
}

// step takes one blended step. Without a kernel or a group, it makes one pass over each copy of
// the matrix, and finishes each window of a product while that is in the cache.
func (it *iteration) step(blend simd.Halpern) {
	it.blend, it.full = blend, false
	parallel.For(it.byColumns.Shards(), it.primalPass)
	if it.kernel == nil && it.form.group.Size() == 1 {
		parallel.For(it.byRows.Shards(), it.fusedPass)
		return
	}
	it.activate(it.next)
	parallel.For(it.byRows.Shards(), it.dualPass)
}

// evaluate is the first half of a full step: it computes T(z), and leaves z alone.
func (it *iteration) evaluate() {
	it.blend, it.full = simd.Halpern{Current: 1}, true
	parallel.For(it.byColumns.Shards(), it.primalPass)
	it.activate(it.next)
}

// advance is the second half of a full step.
func (it *iteration) advance(blend simd.Halpern) {
	it.blend = blend
	simd.Axpby(it.x, blend.Current, it.x, blend.Anchor, it.x0)
	simd.Axpy(it.x, blend.Next, it.next)
	parallel.For(it.byRows.Shards(), it.dualPass)
}

// activate sets fresh to the activity at x.
func (it *iteration) activate(x []float64) {
	it.byRows.MulVec(it.fresh, x)
	it.form.group.Sum(it.fresh)
	if it.kernel != nil {
		simd.Axpy(it.fresh, -1, it.form.rows.lower)
		copy(it.residual, it.fresh)
		it.kernel.Solve(it.fresh)
	}
}

// anchor begins an epoch at (x, y), where the activity is fresh.
func (it *iteration) anchor() {
	copy(it.x0, it.x)
	copy(it.y0, it.y)
	copy(it.activity, it.fresh)
	copy(it.activity0, it.fresh)
	for i := range it.trial {
		it.trial[i] = it.ascent(i)
	}
}

// ascent returns the dual step from y along the fresh activity, for row i.
func (it *iteration) ascent(i int) float64 {
	return simd.BoxAscent(it.y[i], it.fresh[i], it.sigma[i], it.target.lower[i], it.target.upper[i])
}

func (it *iteration) primalShard(shard int) {
	f := it.form
	for window, end := it.byColumns.Windows(shard); window < end; window++ {
		lo, hi := it.byColumns.Rows(window)
		product := it.windows[shard*sparse.WindowRows:][:hi-lo]
		if it.full {
			product = it.product[lo:hi]
		}
		it.byColumns.MulWindow(product, it.trial, window)
		simd.BoxPrimalStep(&simd.BoxColumns{
			X: it.x[lo:], Anchor: it.x0[lo:], Next: it.next[lo:], Step: it.tau[lo:],
			Cost: it.cost[lo:], Lower: f.column.lower[lo:], Upper: f.column.upper[lo:],
		}, product, &it.blend)
	}
}

func (it *iteration) fusedShard(shard int) {
	for window, end := it.byRows.Windows(shard); window < end; window++ {
		lo, hi := it.byRows.Rows(window)
		activity := it.windows[shard*sparse.WindowRows:][:hi-lo]
		it.byRows.MulWindow(activity, it.next, window)
		it.dualStep(lo, activity)
	}
}

func (it *iteration) dualShard(shard int) {
	for window, end := it.byRows.Windows(shard); window < end; window++ {
		lo, hi := it.byRows.Rows(window)
		it.dualStep(lo, it.fresh[lo:hi])
	}
}

func (it *iteration) dualStep(lo int, activity []float64) {
	simd.BoxDualStep(&simd.BoxRows{
		Y: it.y[lo:], Anchor: it.y0[lo:], Activity: it.activity[lo:], ActivityAnchor: it.activity0[lo:],
		Trial: it.trial[lo:], Step: it.sigma[lo:], Lower: it.target.lower[lo:], Upper: it.target.upper[lo:],
	}, activity, &it.blend)
}

// accept sets y to that of T(z), after evaluate.
func (it *iteration) accept() {
	for i := range it.y {
		it.y[i] = it.ascent(i)
	}
}
