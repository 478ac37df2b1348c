package bregman

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/prox"
)

const (
	// maxInnerSteps bounds the work of one call. A map that is cut short only slows the outer
	// method, whose certificate does not rely on it.
	maxInnerSteps = 2000
	maxHalvings   = 200
	// rounding is the relative change of a point that is lost to rounding.
	rounding = 0x1p-50
)

// An innerSolver is the map of any function and kernel: an accelerated proximal gradient method
// on the smooth part ⟨linear, z⟩ + B(z, center)/step, with backtracking and gradient restarts.
// It carries nothing from one call to the next, so a checkpoint needs nothing of it.
type innerSolver struct {
	kernel Kernel
	f      prox.Function

	offset, slope, ahead, previous []float64
}

func newInnerSolver(kernel Kernel, f prox.Function, n int) *innerSolver {
	return &innerSolver{kernel, f, make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (s *innerSolver) solve(dst, center, linear []float64, step, accuracy float64) {
	// Times step, the smooth part has the gradient ∇φ(z) + offset.
	s.kernel.Gradient(s.offset, center)
	simd.Axpby(s.offset, step, linear, -1, s.offset)
	copy(s.ahead, center)
	copy(s.previous, center)
	size, momentum, first := 1.0, 1.0, 0.0
	for k := range maxInnerSteps {
		var moved float64
		if size, moved = s.descend(dst, size, step, k == 0); k == 0 {
			first = moved / size
		}
		if !(moved/size > accuracy*first && moved > rounding*math.Sqrt(simd.SumSquares(dst))) {
			return
		}
		momentum = s.extrapolate(dst, momentum)
		size *= 1.05
	}
}

// descend writes into dst a proximal gradient step from ahead, and returns its size and length.
// It shrinks the size until B(dst, ahead) ≤ ‖dst − ahead‖²/(2·size), and may first grow it.
func (s *innerSolver) descend(dst []float64, size, step float64, grow bool) (taken, moved float64) {
	s.kernel.Gradient(s.slope, s.ahead)
	simd.Axpy(s.slope, 1, s.offset)
	for range maxHalvings {
		simd.Axpby(dst, 1, s.ahead, -size, s.slope)
		s.f.Prox(dst, dst, size*step)
		squared, distance := simd.SquaredDistance(dst, s.ahead), s.kernel.Distance(dst, s.ahead)
		longest := squared / (2 * distance)
		switch {
		case squared == 0:
			return size, 0
		case grow && longest > 2*size && distance > 0:
			size, grow = longest/2, false
		case distance <= 0 || size <= longest*(1+1e-9):
			return size, math.Sqrt(squared)
		case longest > 0:
			size, grow = min(0.9*size, longest), false
		default: // The point has left the kernel's domain.
			size, grow = size/2, false
		}
	}
	copy(dst, s.previous)
	return size, 0
}

// extrapolate moves ahead past z, unless the momentum points uphill or out of the kernel's domain.
func (s *innerSolver) extrapolate(z []float64, momentum float64) float64 {
	simd.Axpby(s.previous, 1, z, -1, s.previous)
	simd.Axpy(s.ahead, -1, z)
	uphill := simd.Dot(s.ahead, s.previous) > 0
	next := (1 + math.Sqrt(1+4*momentum*momentum)) / 2
	simd.Axpby(s.ahead, 1, z, (momentum-1)/next, s.previous)
	copy(s.previous, z)
	if uphill || !(s.kernel.Distance(z, s.ahead) < math.Inf(1)) {
		copy(s.ahead, z)
		return 1
	}
	return next
}
