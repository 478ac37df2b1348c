package constrained

import (
	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// tuned returns the problem with the kernels of the default method, which are those of Euclidean
// and balanced steps after each block's A is scaled to norm 1.
func (l *lagrangian) tuned() spida.Problem {
	p, norms, blocks := l.saddle, l.squaredNorms(), l.total(float64(len(l.blocks)))
	if blocks > 1 { // The weights add up to 1, which suits the engine's first step.
		weights := make([]float64, len(norms))
		simd.Scale(weights, 1/l.total(simd.Sum(norms)), norms)
		p.PrimalKernel = l.blockKernel(weights, none)
	}
	if l.balancingIsCheap() {
		p.DualKernel = l.balancedKernel(norms, smallShift*blocks)
	}
	return p
}

// balancingIsCheap reports whether a solve with AAᵀ costs about as little as a product with A.
func (l *lagrangian) balancingIsCheap() bool {
	const fewRows = 200
	entries := 0
	for i, block := range l.blocks {
		if _, ok := dense.Of(block.A); ok {
			entries += l.rows * l.size(i)
		} else {
			entries += l.size(i)
		}
	}
	return l.rows <= fewRows || (l.rows <= maxFormed && float64(l.rows*l.rows) <= 2*l.total(float64(entries)))
}
