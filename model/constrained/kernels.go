package constrained

import (
	"math"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// maxFormed is the most constraints for which AAᵀ is formed as a dense matrix.
const maxFormed = 4096

// gramKernel returns the kernel AᵀA. If that is a multiple of I, the step is a proximal map.
func gramKernel(a linop.Operator) bregman.Kernel {
	if _, multiple := trait.Grams(a); multiple > 0 {
		return bregman.Scale(bregman.Euclidean(), multiple)
	}
	return bregman.Balanced(linop.Adjoint(a), 0)
}

// A seminorm is the kernel AᵀA, which may be singular. The convergence condition needs its inverse
// only on the range of Aᵀ, where that of a slightly shifted matrix will do.
type seminorm struct {
	bregman.Kernel
	shifted bregman.Kernel // nil if the condition need not be checked
}

func (s seminorm) Pair(f prox.Function, n int) (bregman.Map, error) {
	return bregman.Pair(s.Kernel, f, n)
}

func (s seminorm) Inverse(f prox.Function, n int) func(dst, r []float64) {
	if s.shifted == nil {
		return nil
	}
	return s.shifted.(bregman.Curved).Inverse(f, n)
}

// blockKernel returns the sum over the blocks of weightᵢ·I, or of weightᵢ·AᵢᵀAᵢ where exact says so.
func (l *lagrangian) blockKernel(weights []float64, exact func(Block) bool) bregman.Kernel {
	kernels := make([]bregman.Block, len(l.blocks))
	for i, block := range l.blocks {
		kernel := bregman.Euclidean()
		if exact(block) {
			kernel = seminorm{gramKernel(block.A), bregman.Balanced(linop.Adjoint(block.A), 1e-8*l.squaredNorms()[i])}
		}
		kernels[i] = bregman.Block{Kernel: bregman.Scale(kernel, weights[i]), Size: l.size(i)}
	}
	return bregman.Separable(kernels...)
}

// balancedKernel returns Σ AᵢAᵢᵀ/weightᵢ + εI over the blocks of all ranks. With fewer variables
// than constraints it is solved by Woodbury's identity.
func (l *lagrangian) balancedKernel(weights []float64, epsilon float64) bregman.Kernel {
	if cols := l.total(float64(l.edges[len(l.blocks)])); l.rows > maxFormed || float64(l.rows) > cols {
		scales := make([]float64, 0, l.edges[len(l.blocks)])
		for i, weight := range weights {
			for range l.size(i) {
				scales = append(scales, 1/math.Sqrt(weight))
			}
		}
		return bregman.Balanced(gather(linop.Compose(l.saddle.A, linop.Diagonal(scales)), l.group), epsilon)
	}
	m := dense.View(l.rows, l.rows, dense.Alloc(l.rows*l.rows))
	for i, block := range l.blocks {
		addGram(m, 1/weights[i], block.A)
	}
	l.group.Sum(m.Data)
	for i := range l.rows {
		m.Row(i)[i] += epsilon
	}
	return bregman.Matrix(linop.Dense(l.rows, l.rows, m.Data))
}

// addGram adds weight·AAᵀ to m.
func addGram(m dense.Matrix, weight float64, a linop.Operator) {
	if raw, ok := dense.Of(a); ok {
		dense.Syrk(dense.N, weight, raw, 1, m)
		return
	}
	multiple, _ := trait.Grams(a)
	_, cols := a.Dims()
	unit, between, column := make([]float64, m.Rows), make([]float64, cols), make([]float64, m.Rows)
	for i := range m.Rows {
		if multiple > 0 {
			m.Row(i)[i] += weight * multiple
			continue
		}
		unit[i] = 1
		a.ApplyAdjoint(between, unit)
		a.Apply(column, between)
		simd.Axpy(m.Row(i), weight, column)
		unit[i] = 0
	}
}

// inverseNorm estimates ‖M⁻¹‖ for the matrix of a quadratic dual kernel, by the power method. The
// kernels that follow from it identify stored checkpoints, so iterate.Map cannot take its place.
func (l *lagrangian) inverseNorm(kernel bregman.Kernel) float64 {
	inverse := kernel.(bregman.Curved).Inverse(l.saddle.G, l.rows)
	v, norm := probe.Vector(l.rows, 1, 1), 1.0
	for k := 0; k < 10 && inverse != nil; k++ {
		simd.Scale(v, 1/math.Sqrt(simd.SumSquares(v)), v)
		inverse(v, v)
		norm = math.Sqrt(simd.SumSquares(v))
	}
	return norm
}
