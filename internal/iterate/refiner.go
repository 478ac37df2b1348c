package iterate

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
)

// A Refiner improves the solves of a factor that rounding or a shift has spoilt in a few directions,
// which plain iterative refinement cannot do. It is the generalised conjugate residual method of
// Eisenstat, Elman and Schultz (1983), whose iterates are those of flexible GMRES.
type Refiner struct {
	// Apply writes Mx into dst, and Solve replaces x by an estimate of M⁻¹x.
	Apply func(dst, x []float64)
	Solve func(x []float64)
	// Weights are the units in which the entries of a residual are measured.
	Weights []float64

	directions, images [][]float64
	residual           []float64
}

// Refine writes M⁻¹r into dst, which is not r. It stops when the weighted residual has fallen by the
// factor accuracy, or after maxSteps solves. It returns by what factor it has fallen, and the solves.
func (f *Refiner) Refine(dst, r []float64, accuracy float64, maxSteps int) (fallen float64, steps int) {
	residual := vector.Resize(&f.residual, len(r))
	vector.Mul(residual, r, f.Weights)
	clear(dst)
	first := vector.Norm(residual)
	for size := first; size > accuracy*first && steps < maxSteps; steps++ {
		if steps == len(f.directions) {
			f.directions, f.images = append(f.directions, make([]float64, len(r))), append(f.images, make([]float64, len(r)))
		}
		direction, image := f.directions[steps], f.images[steps]
		for i, weight := range f.Weights {
			direction[i] = residual[i] / weight
		}
		f.Solve(direction)
		f.Apply(image, direction)
		vector.Mul(image, image, f.Weights)
		whole := vector.Norm(image)
		for k := range steps {
			share := vector.Dot(image, f.images[k])
			vector.Axpby(image, 1, image, -share, f.images[k])
			vector.Axpby(direction, 1, direction, -share, f.directions[k])
		}
		length := vector.Norm(image)
		if !(length > 1e-13*whole) || math.IsInf(length, 0) {
			break
		}
		vector.Scale(image, 1/length, image)
		vector.Scale(direction, 1/length, direction)
		share := vector.Dot(image, residual)
		vector.Axpby(dst, 1, dst, share, direction)
		vector.Axpby(residual, 1, residual, -share, image)
		size = vector.Norm(residual)
	}
	if first == 0 {
		return 0, 0
	}
	return vector.Norm(residual) / first, steps
}
