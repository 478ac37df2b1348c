package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// Real and complex vectors share one code path, in which a real entry has the imaginary part zero.

// entry returns the real and the imaginary part of the entry of v that starts at i.
func (p *problem) entry(v []float64, i int) (re, im float64) {
	if p.width == 1 {
		return v[i], 0
	}
	return v[i], v[i+1]
}

// setEntry is the inverse of entry.
func (p *problem) setEntry(v []float64, i int, re, im float64) {
	v[i] = re
	if p.width == 2 {
		v[i+1] = im
	}
}

// modulus returns |re + i·im|.
func (p *problem) modulus(re, im float64) float64 {
	if p.width == 1 {
		return math.Abs(re)
	}
	return math.Sqrt(re*re + im*im)
}

// magnitude returns the modulus of the entry of v that starts at i.
func (p *problem) magnitude(v []float64, i int) float64 { return p.modulus(p.entry(v, i)) }

// soft moves an entry towards zero by threshold, and no further than zero.
func (p *problem) soft(re, im, threshold float64) (float64, float64) {
	if p.width == 1 {
		return re - clamp(re, -threshold, threshold), 0
	}
	size := p.modulus(re, im)
	if size <= threshold {
		return 0, 0
	}
	keep := (size - threshold) / size
	return keep * re, keep * im
}

// growth returns |v + move| − |v| for one entry, without cancellation.
func (p *problem) growth(re, im, moveRe, moveIm float64) float64 {
	sizes := p.modulus(re+moveRe, im+moveIm) + p.modulus(re, im)
	if sizes == 0 {
		return 0
	}
	return ((2*re+moveRe)*moveRe + (2*im+moveIm)*moveIm) / sizes
}

// norm1 returns this rank's part of ‖x‖₁.
func (p *problem) norm1(x []float64) float64 {
	if p.width == 1 {
		return simd.AbsSum(x)
	}
	var sum float64
	for i := 0; i < len(x); i += 2 {
		sum += p.magnitude(x, i)
	}
	return sum
}

// largest returns ‖v‖∞ over all ranks. A NaN counts as +Inf, which every MPI's maximum keeps.
func (p *problem) largest(v []float64) float64 {
	var top float64
	if p.width == 1 {
		top = simd.AbsMax(v)
	} else {
		for i := 0; i < len(v); i += 2 {
			top = max(top, p.magnitude(v, i))
		}
	}
	if math.IsNaN(top) {
		top = math.Inf(1)
	}
	return p.maximum(top)
}

// nonzeros returns how many real numbers belong to the entries of x that are not zero.
func (p *problem) nonzeros(x []float64) float64 {
	count := 0
	for i := 0; i < len(x); i += p.width {
		if re, im := p.entry(x, i); re != 0 || im != 0 {
			count += p.width
		}
	}
	return float64(count)
}
