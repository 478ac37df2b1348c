package bregman

import (
	"errors"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

const (
	// Entries stay within e^±logRange. One that underflowed to zero could never grow again, and
	// products with smaller ones would be subnormal, which is slow.
	logRange = 300
	// bisections narrow that range to the precision of a float64.
	bisections = 62
)

// Entropy returns φ(z) = Σ zᵢ log zᵢ, the paper's Type III. It confines the variable to z > 0,
// whatever the function. Its map has a closed form on a simplex, on z ≥ 0, and for the entropy,
// each with any linear term; other functions of one coordinate at a time are solved by bisection.
func Entropy() Kernel { return entropy{} }

type entropy struct{}

func (entropy) Gradient(dst, z []float64) {
	for i, v := range z {
		dst[i] = 1 + math.Log(v)
	}
}

func (entropy) Distance(z, center []float64) (sum float64) {
	for i, v := range z {
		c := center[i]
		switch t := (v - c) / c; {
		case !(v > 0 && c > 0):
			return math.Inf(1)
		case math.Abs(t) < 1e-3: // The formula below would cancel.
			sum += c * t * t * (1.0/2 - t*(1.0/6-t*(1.0/12-t/20)))
		default:
			sum += v*math.Log(v/c) - v + c
		}
	}
	return sum
}

func (e entropy) Pair(f prox.Function, n int) (Map, error) {
	switch form := trait.FormOf(f, n); form.Kind {
	case trait.Linear, trait.NonNegative, trait.Entropy, trait.Simplex:
		if form.Kind != trait.Simplex || form.Radius > 0 {
			return multiplicativeMap(form), nil
		}
	}
	inside := make([]float64, n)
	if e.Start(inside, f); !allPositive(inside) {
		return nil, errors.New("the entropy kernel needs a point with every entry above zero, and the function's domain has none")
	}
	if _, ok := trait.AsElementwise(f); ok {
		return bisectionMap(f, inside), nil
	}
	return nil, nil
}

// Start alternates between the domain of f and the entries above a floor that keeps falling.
func (entropy) Start(dst []float64, f prox.Function) {
	const rounds, projection = 400, 1e-9
	if form := trait.FormOf(f, len(dst)); form.Kind == trait.Simplex {
		for i := range dst {
			dst[i] = form.Radius / float64(len(dst))
		}
		return
	}
	clear(dst)
	for round, floor := 0, 1.0; round < rounds && !allPositive(dst); round, floor = round+1, 0.95*floor {
		simd.Clip(dst, dst, floor, math.Inf(1))
		f.Prox(dst, dst, projection*floor)
	}
}

// Inverse uses that the curvature 1/zᵢ is at least 1/radius on a simplex. Elsewhere it has no bound.
func (entropy) Inverse(f prox.Function, n int) func(dst, r []float64) {
	form := trait.FormOf(f, n)
	if form.Kind != trait.Simplex {
		return nil
	}
	return func(dst, r []float64) { simd.Scale(dst, form.Radius, r) }
}

func allPositive(z []float64) bool {
	return !slices.ContainsFunc(z, func(v float64) bool { return !(v > 0) })
}

// multiplicativeMap works in logarithms: (1 + step·w)·log z = log center − step·(linear + tilt + w),
// where w is the weight of the function's own entropy, and then normalises on a simplex.
func multiplicativeMap(form trait.Form) Map {
	var w float64
	if form.Kind == trait.Entropy {
		w = form.Weight
	}
	return func(dst, center, linear []float64, step, _ float64) {
		for i, c := range center {
			dst[i] = (math.Log(c) - step*(linear[i]+form.Tilt[i]+w)) / (1 + step*w)
		}
		var shift float64
		if form.Kind == trait.Simplex {
			shift = slices.Max(dst)
		}
		for i, v := range dst {
			dst[i] = math.Exp(min(max(v-shift, -logRange), logRange))
		}
		if form.Kind == trait.Simplex {
			simd.Scale(dst, form.Radius/simd.Sum(dst), dst)
		}
	}
}

// bisectionMap finds each log zᵢ by bisection: z is too small exactly where a proximal gradient
// step of any size raises it. The size is Newton's, but never so small against scale, a point in
// the domain of f, that f's proximal map would round the step away.
func bisectionMap(f prox.Function, scale []float64) Map {
	each, _ := trait.AsElementwise(f)
	n := len(scale)
	logZ, offset, steps, moved := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	return func(dst, center, linear []float64, step, _ float64) {
		clear(logZ)
		for i, c := range center {
			offset[i] = step*linear[i] - math.Log(c)
		}
		for k, width := 0, logRange/2.0; k < bisections; k, width = k+1, width/2 {
			for i, v := range logZ {
				dst[i] = math.Exp(v)
				size := max(dst[i], 1e-3*scale[i])
				steps[i], moved[i] = step*size, dst[i]-size*(v+offset[i])
			}
			each.ProxEach(moved, moved, steps)
			for i := range logZ {
				logZ[i] += math.Copysign(width, moved[i]-dst[i])
			}
		}
		for i, z := range moved { // This lands exactly on a bound or a kink of f.
			if math.Abs(z-dst[i]) <= 1e-12*z {
				dst[i] = z
			}
		}
	}
}
