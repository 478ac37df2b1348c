package tv

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
)

// The inner solver of the paper stops after this many steps, or at one of this relative length.
const (
	innerSteps = 50
	innerTol   = 1e-7
)

// A fidelity is h(x) = λ/2·‖Kx − b‖² on the box, as a function for the general solver. As a
// prox.Smooth it is used without the box.
type fidelity struct {
	*model
	box       interval
	k         linop.Operator
	b         []float64
	lipschitz float64
	// resolve, if set, applies (I + weight·KᵀK)⁻¹ in place, and back is λKᵀb.
	resolve func(x Image, weight float64)
	back    []float64

	residual, center, slope, oldSlope, move []float64
}

func newFidelity(m *model) *fidelity {
	n, image := m.rows*m.cols*m.channels, m.problem.Image
	f := &fidelity{model: m, box: unitBox, k: linop.Identity(n), b: image.Pixels, lipschitz: m.lambda}
	if m.problem.NoBox {
		f.box = unbounded
	}
	switch m.task {
	case inpainting:
		weights := make([]float64, n)
		f.k, f.b = linop.Diagonal(weights), make([]float64, n)
		for at, v := range image.Pixels {
			if m.known(at % (m.rows * m.cols)) {
				weights[at], f.b[at] = 1, v
			}
		}
	case deblurring:
		f.k = m.eachChannel(m.blurOperator)
		f.lipschitz *= math.Pow(simd.AbsSum(m.psf.Weights), 2)
		f.center, f.slope, f.oldSlope, f.move = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	}
	f.residual, f.back = make([]float64, len(f.b)), make([]float64, n)
	f.k.ApplyAdjoint(f.back, f.b)
	simd.Scale(f.back, m.lambda, f.back)
	if m.periodic {
		f.resolve = newResolvent(m)
	}
	return f
}

// blurOperator returns K for one channel.
func (m *model) blurOperator() linop.Operator {
	blur := linop.Convolution(m.psf.Weights, []int{m.psf.Rows, m.psf.Cols}, linop.Periodic, m.rows, m.cols)
	if m.periodic {
		return blur
	}
	image := m.problem.Image
	return linop.Compose(linop.Crop([]int{m.top, m.left}, []int{m.rows - image.Rows - m.top, m.cols - image.Cols - m.left}, m.rows, m.cols), blur)
}

// newResolvent returns the function that applies (I + weight·KᵀK)⁻¹ for a periodic blur.
func newResolvent(m *model) func(x Image, weight float64) {
	s := newSweeper[float64](&m.grid)
	blur, lanes, current := s.transfer(m.psf, 1), simd.Lanes[float64](), 0.0
	apply := newGain(s, func(gains []float64, block, cell int) {
		k := s.block(blur, 0, block)[2*lanes*cell:]
		for l := range gains {
			gains[l] = 1 / (1 + current*(k[l]*k[l]+k[lanes+l]*k[lanes+l]))
		}
	})
	return func(x Image, weight float64) {
		current = weight
		apply(x)
	}
}

// dual returns λ(Kx − b), in storage that the next call reuses.
func (f *fidelity) dual(x []float64) Image {
	f.k.Apply(f.residual, x)
	simd.Axpby(f.residual, f.lambda, f.residual, -f.lambda, f.b)
	image := f.problem.Image
	return Image{image.Rows, image.Cols, image.Channels, f.residual}
}

func (f *fidelity) Value(x []float64) float64 {
	return simd.SumSquares(f.dual(x).Pixels) / (2 * f.lambda)
}

func (f *fidelity) Gradient(dst, x []float64) { f.k.ApplyAdjoint(dst, f.dual(x).Pixels) }

func (f *fidelity) Lipschitz() float64 { return f.lipschitz }

// Prox is exact without a blur, and for a periodic one where the box does not bind.
func (f *fidelity) Prox(dst, v []float64, step float64) {
	if f.task != deblurring {
		for at := range dst {
			z := v[at]
			if f.known(at % (f.rows * f.cols)) {
				z = (z + step*f.back[at]) / (1 + step*f.lambda)
			}
			dst[at] = f.box.clip(z)
		}
		return
	}
	copy(f.center, v)
	copy(dst, v)
	if f.resolve != nil {
		simd.Axpy(dst, step, f.back)
		f.resolve(f.sceneOf(dst), step*f.lambda)
		if !slices.ContainsFunc(dst, func(z float64) bool { return z < f.box.lo || z > f.box.hi }) {
			return
		}
	}
	simd.Clip(dst, dst, f.box.lo, f.box.hi)
	f.descend(dst, step)
}

// descend takes projected Barzilai-Borwein steps on h(z) + ‖z − center‖²/(2·step).
func (f *fidelity) descend(z []float64, step float64) {
	size, moved := 1/(f.lipschitz+1/step), 0.0
	for k := range innerSteps {
		f.slope, f.oldSlope = f.oldSlope, f.slope
		f.Gradient(f.slope, z)
		simd.Blend(f.slope, 1, 1/step, z, -1/step, f.center)
		if k > 0 { // The curvature is at least 1/step, whatever rounding says.
			size = moved / max(simd.Dot(f.move, f.slope)-simd.Dot(f.move, f.oldSlope), moved/step)
		}
		copy(f.move, z)
		simd.Axpy(z, -size, f.slope)
		simd.Clip(z, z, f.box.lo, f.box.hi)
		simd.Axpby(f.move, 1, z, -1, f.move)
		if moved = simd.SumSquares(f.move); !(moved > innerTol*innerTol*simd.SumSquares(z)) {
			return
		}
	}
}
