package bregman

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/prox"
)

// Euclidean returns φ(z) = ½‖z‖², the paper's Type I. Its map is f's own proximal map.
func Euclidean() Kernel { return euclidean{} }

type euclidean struct{}

func (euclidean) Gradient(dst, z []float64) { copy(dst, z) }

func (euclidean) Distance(z, center []float64) float64 { return vector.SquaredDistance(z, center) / 2 }

func (euclidean) Pair(f prox.Function, _ int) (Map, error) {
	return func(dst, center, linear []float64, step, _ float64) {
		vector.Axpby(dst, 1, center, -step, linear)
		f.Prox(dst, dst, step)
	}, nil
}

func (euclidean) Inverse(prox.Function, int) func(dst, r []float64) {
	return func(dst, r []float64) { copy(dst, r) }
}
