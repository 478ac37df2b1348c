package columns

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// Entries lets real and complex vectors share one code path, in which a real entry has the imaginary
// part zero. An entry is Width real numbers.
type Entries struct{ Width int }

// At returns the real and the imaginary part of the entry of v that starts at i.
func (e Entries) At(v []float64, i int) (re, im float64) {
	if e.Width == 1 {
		return v[i], 0
	}
	return v[i], v[i+1]
}

// SetAt is the inverse of At.
func (e Entries) SetAt(v []float64, i int, re, im float64) {
	v[i] = re
	if e.Width == 2 {
		v[i+1] = im
	}
}

// Modulus returns |re + i·im|.
func (e Entries) Modulus(re, im float64) float64 {
	if e.Width == 1 {
		return math.Abs(re)
	}
	return math.Sqrt(re*re + im*im)
}

// Magnitude returns the modulus of the entry of v that starts at i.
func (e Entries) Magnitude(v []float64, i int) float64 { return e.Modulus(e.At(v, i)) }

// Soft moves an entry towards zero by threshold, and no further than zero.
func (e Entries) Soft(re, im, threshold float64) (float64, float64) {
	if e.Width == 1 {
		return re - min(max(re, -threshold), threshold), 0
	}
	size := e.Modulus(re, im)
	if size <= threshold {
		return 0, 0
	}
	keep := (size - threshold) / size
	return keep * re, keep * im
}

// Growth returns |v + move| − |v| for one entry, without cancellation.
func (e Entries) Growth(re, im, moveRe, moveIm float64) float64 {
	sizes := e.Modulus(re+moveRe, im+moveIm) + e.Modulus(re, im)
	if sizes == 0 {
		return 0
	}
	return ((2*re+moveRe)*moveRe + (2*im+moveIm)*moveIm) / sizes
}

// Norm1 returns this rank's part of ‖x‖₁.
func (e Entries) Norm1(x []float64) float64 {
	if e.Width == 1 {
		return simd.AbsSum(x)
	}
	var sum float64
	for i := 0; i < len(x); i += 2 {
		sum += e.Magnitude(x, i)
	}
	return sum
}

// Nonzeros returns how many real numbers belong to the entries of x that are not zero.
func (e Entries) Nonzeros(x []float64) float64 {
	count := 0
	for i := 0; i < len(x); i += e.Width {
		if re, im := e.At(x, i); re != 0 || im != 0 {
			count += e.Width
		}
	}
	return float64(count)
}
