package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A misfit is a noise model's term of the objective, on one line. Its data b are NaN where there are none.
type misfit struct {
	noise NoiseModel
	// weight is λ. background is added to x, and has been taken off b.
	weight, background float64
}

// domain returns the duals at which the misfit's conjugate is finite.
func (f misfit) domain() interval {
	switch f.noise {
	case PoissonNoise:
		return interval{math.Inf(-1), f.weight}
	case ImpulseNoise:
		return interval{-f.weight, f.weight}
	default:
		return unbounded
	}
}

// dualStep sets dst to keep·dst + take·(the dual step from w along x), for the misfit within a box.
func dualStep[T simd.Float](f misfit, dst, w, x, b []T, keep, take, step T, box interval) {
	weight, lo, hi := T(f.weight), T(box.lo), T(box.hi)
	switch f.noise {
	case PoissonNoise:
		simd.CountAscend(dst, w, x, b, keep, take, step, lo, hi, weight, T(f.background))
	case ImpulseNoise:
		simd.ClipAscend(dst, w, x, b, keep, take, step, lo, hi, -weight, weight, 1)
	default:
		simd.FitAscend(dst, w, x, b, keep, take, step, lo, hi, weight/(weight+step), 1)
	}
}

// value returns the misfit of x.
func (f misfit) value(x, b []float64) (sum float64) {
	if f.noise == GaussianNoise {
		return f.weight / 2 * simd.Misfit(x, b)
	}
	for j, v := range x {
		if !math.IsNaN(b[j]) {
			sum += f.at(v, b[j])
		}
	}
	return f.weight * sum
}

// at returns the Poisson or the impulse misfit of one pixel, without the weight.
func (f misfit) at(x, b float64) float64 {
	count := b + f.background
	if f.noise == ImpulseNoise || count <= 0 {
		return math.Abs(x - b)
	}
	if excess := (x - b) / count; excess > -0.5 {
		return count * (excess - math.Log1p(excess))
	}
	return x - b - count*math.Log(max(x+f.background, 0)/count)
}

// leastCost returns the least of ⟨slope, x⟩ plus the misfit, over x within the limits.
func (f misfit) leastCost(slope, b []float64, limits interval) (sum float64) {
	const far = 1e200 // stands for infinity, where a slope of zero must cost nothing
	limits = interval{max(limits.lo, -far), min(limits.hi, far)}
	if f.noise == GaussianNoise {
		return simd.LeastCost(slope, b, f.weight, limits.lo, limits.hi)
	}
	for j, s := range slope {
		x := b[j]
		switch {
		case math.IsNaN(x):
			sum += min(s*limits.lo, s*limits.hi)
			continue
		case s <= -f.weight:
			x = limits.hi
		case f.noise == PoissonNoise:
			x -= (x + f.background) * s / (f.weight + s)
		case s > f.weight:
			x = limits.lo
		}
		x = limits.clip(x)
		sum += s*x + f.weight*f.at(x, b[j])
	}
	return sum
}
