package vector

import "github.com/spida-solver/spida/internal/machine/simd"

var squaredDistance = NewSum(func(v *[2][]float64, lo, hi int) float64 {
	return simd.SquaredDistance(v[0][lo:hi], v[1][lo:hi])
})

// SquaredDistance returns ‖x − y‖².
func SquaredDistance(x, y []float64) float64 {
	return squaredDistance.Run(len(x), 1, [2][]float64{x, y})
}
