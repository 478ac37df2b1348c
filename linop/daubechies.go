package linop

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A filterBank splits a signal into two bands: coefficient i of a band is Σₖ filter[k]·x[2i + k].
type filterBank struct {
	filters [2][]float64
	// analysis[band][phase] holds the even or the odd taps of a band's filter, and
	// synthesis[phase][band] the same in reverse.
	analysis, synthesis [2][2][]float64
	work                parallel.Pool[[]float64]
}

func newFilterBank(low []float64) *filterBank {
	high := slices.Clone(low)
	slices.Reverse(high)
	for k := 1; k < len(high); k += 2 {
		high[k] = -high[k]
	}
	b := &filterBank{filters: [2][]float64{low, high}}
	for band, filter := range b.filters {
		for k, tap := range filter {
			b.analysis[band][k%2] = append(b.analysis[band][k%2], tap)
			b.synthesis[k%2][band] = slices.Insert(b.synthesis[k%2][band], 0, tap)
		}
	}
	return b
}

// daubechies returns the minimum-phase low-pass filter with p vanishing moments. It has p zeros at
// z = −1, and one inside the unit circle, with z + 1/z = 2 − 4y, for each root y of Σₖ₌₀ᵖ⁻¹ C(p−1+k, k)·yᵏ.
func daubechies(p int) []float64 {
	coefficients := []float64{1}
	for k := 1; k < p; k++ {
		coefficients = append(coefficients, coefficients[k-1]*float64(p-1+k)/float64(k))
	}
	zeros := slices.Repeat([]complex128{-1}, p)
	for _, y := range polynomialRoots(coefficients) {
		z := 1 - 2*y + 2*cmplx.Sqrt(y*y-y)
		if cmplx.Abs(z) > 1 {
			z = 1 / z
		}
		zeros = append(zeros, z)
	}
	product := []complex128{1}
	for _, z := range zeros {
		product = append(product, 0)
		for k := len(product) - 1; k > 0; k-- {
			product[k] -= z * product[k-1]
		}
	}
	filter := make([]float64, len(product))
	for k, c := range product {
		filter[k] = real(c)
	}
	simd.Scale(filter, math.Sqrt2/simd.Sum(filter), filter)
	return filter
}

// polynomialRoots finds the simple roots of Σ coefficientsₖ·yᵏ by the Durand-Kerner method.
func polynomialRoots(coefficients []float64) []complex128 {
	degree := len(coefficients) - 1
	roots := make([]complex128, degree)
	for i := range roots {
		roots[i] = cmplx.Rect(0.5, 0.4+2*math.Pi*float64(i)/float64(degree))
	}
	for range 60 {
		for i, y := range roots {
			var value complex128
			for _, c := range slices.Backward(coefficients) {
				value = value*y + complex(c/coefficients[degree], 0)
			}
			for j, other := range roots {
				if j != i {
					value /= y - other
				}
			}
			roots[i] -= value
		}
	}
	return roots
}
