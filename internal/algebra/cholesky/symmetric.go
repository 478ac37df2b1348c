package cholesky

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/parallel"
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
	if float64(len(lower.Index)) > budget.Entries || !p.plan(graphOf(lower.Start[:lower.Rows+1], lower.Index), lower.Rows, budget) {
		return nil
	}
	return p
}

// A SymmetricFactor holds the numbers of a factorisation. After NewFactor, nothing is allocated.
type SymmetricFactor struct {
	numbers
	matrix    symmetricMatrix
	addresses []int32 // of the matrix's values in the factor's
	// The vectors of SolveRefined.
	residual, next []float64
}

// pivotNoise is the rounding error of a short sum. A lost pivot is put far enough above that to keep
// the error in its column from growing, and no further, which would slow refinement.
const pivotNoise, pivotBoost = 0x1p-52, 0x1p-42

// NewFactor allocates a factor. It is of no use before Compute.
func (p *SymmetricPlan) NewFactor() *SymmetricFactor {
	n, a := p.lower.Rows, p.lower
	vectors := make([]float64, 2*n)
	f := &SymmetricFactor{matrix: newSymmetricMatrix(a), residual: vectors[:n], next: vectors[n:]}
	f.allocate(&p.layout, pivotNoise, pivotBoost)
	f.addresses = make([]int32, a.Start[n])
	for v, i := range p.place {
		if f.sign[i] = 1; !p.positive[v] {
			f.sign[i] = -1
		}
		p.addressRow(f.addresses[a.Start[v]:a.Start[v+1]], a.Index[a.Start[v]:], i)
	}
	return f
}

// addressRow finds the addresses of a row of the matrix, which is at place i and ends with its diagonal.
func (p *layout) addressRow(addresses, index []int32, i int32) {
	last := len(addresses) - 1
	for k, u := range index[:last] {
		addresses[k] = p.address(max(i, p.place[u]), min(i, p.place[u]))
	}
	addresses[last] = i
}

// Compute factors the matrix with the given values, in the order of the plan's, with shift added to
// the diagonal: one magnitude for each row, which takes the pivot's sign, or nil for none. It returns
// how many pivots it had to repair because rounding had eaten them or flipped their sign. That is
// rare, since each pivot is also moved away from zero by about its own rounding error.
// The values are kept, and must not change while SolveRefined is in use.
func (f *SymmetricFactor) Compute(values, shift []float64) int {
	f.matrix.values = values[:len(f.addresses)]
	if shards := parallel.Shards(len(f.values), loadGrain); shards > 1 {
		clearShard.Run(shards, loadJob{f, shards})
		loadShard.Run(shards, loadJob{f, shards})
	} else {
		clear(f.values)
		f.load(0, len(f.addresses))
	}
	if shift == nil {
		clear(f.floor)
		return f.factor()
	}
	pivots, floor, sign := f.pivots[:len(f.order)], f.floor[:len(f.order)], f.sign[:len(f.order)]
	for i, v := range f.order {
		// In exact arithmetic a pivot is no smaller than its shift.
		pivots[i], floor[i] = pivots[i]+sign[i]*shift[v], shift[v]/2
	}
	return f.factor()
}

// loadGrain is the fewest values of the factor that are worth a shard.
const loadGrain = 1 << 16

type loadJob struct {
	*SymmetricFactor
	shards int
}

var (
	clearShard = parallel.NewTask(func(j *loadJob, shard int) {
		lo, hi := parallel.Span(len(j.values), j.shards, shard, 8)
		clear(j.values[lo:hi])
	})
	loadShard = parallel.NewTask(func(j *loadJob, shard int) { j.load(parallel.Span(len(j.addresses), j.shards, shard, 8)) })
)

func (f *SymmetricFactor) load(lo, hi int) {
	to, from := f.values, f.matrix.values[lo:hi]
	for k, at := range f.addresses[lo:hi] {
		to[at] = from[k]
	}
}
