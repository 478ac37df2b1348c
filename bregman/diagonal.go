package bregman

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

// Diagonal returns φ(z) = ½Σ wᵢzᵢ² for positive weights, which gives each coordinate its own step.
// It has a closed form with every function that acts on one coordinate at a time.
func Diagonal(weights []float64) Kernel { return diagonal(weights) }

type diagonal []float64

func (d diagonal) Gradient(dst, z []float64) { simd.Mul(dst, d, z) }

func (d diagonal) Distance(z, center []float64) (sum float64) {
	for i, w := range d {
		sum += w * (z[i] - center[i]) * (z[i] - center[i])
	}
	return sum / 2
}

func (d diagonal) Pair(f prox.Function, n int) (Map, error) {
	if err := checkLength("diagonal", len(d), n); err != nil {
		return nil, err
	}
	for i, w := range d {
		if !(w > 0) || math.IsInf(w, 0) {
			return nil, fmt.Errorf("weight %d of the diagonal kernel is %g; it must be finite and above zero", i, w)
		}
	}
	each, ok := trait.AsElementwise(f)
	if !ok {
		return nil, nil
	}
	steps := make([]float64, n)
	return func(dst, center, linear []float64, step, _ float64) {
		for i, w := range d {
			steps[i] = step / w
			dst[i] = center[i] - steps[i]*linear[i]
		}
		each.ProxEach(dst, dst, steps)
	}, nil
}

func (d diagonal) Inverse(prox.Function, int) func(dst, r []float64) {
	return func(dst, r []float64) {
		for i, w := range d {
			dst[i] = r[i] / w
		}
	}
}
