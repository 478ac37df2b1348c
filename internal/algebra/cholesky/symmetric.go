package cholesky

import "github.com/spida-solver/spida/internal/algebra/sparse"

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
	for i := range lower.Rows {
		if end := lower.Start[i+1]; end == lower.Start[i] || int(lower.Index[end-1]) != i {
			panic("cholesky: a row of the lower triangle does not end with its diagonal")
		}
	}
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
	addresses []int32  // of the matrix's values in the factor's
	stretches [][2]int // of the matrix's values, in the order that they are loaded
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
	f.addresses, f.stretches = make([]int32, a.Start[n]), loadOrder(a.Start[:n+1])
	for v, i := range p.place {
		if f.sign[i] = 1; !p.positive[v] {
			f.sign[i] = -1
		}
		p.addressRow(f.addresses[a.Start[v]:a.Start[v+1]], a.Index[a.Start[v]:], i)
	}
	return f
}

// Compute factors the matrix with the given values, in the order of the plan's, with shift added to
// the diagonal: one magnitude for each row, which takes the pivot's sign, or nil for none. It returns
// how many pivots it had to repair because rounding had eaten them or flipped their sign. That is
// rare, since each pivot is also moved away from zero by about its own rounding error.
// The values are kept, and must not change while SolveRefined is in use.
func (f *SymmetricFactor) Compute(values, shift []float64) int {
	f.matrix.values = values[:len(f.addresses)]
	f.load()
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
