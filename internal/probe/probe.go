// Package probe tells opaque operators and functions apart by what they do to a fixed vector.
// A checkpoint stores the few numbers that result, as spida.Job.Probe.
package probe

import (
	"math"
	"math/rand/v2"
)

// Vector returns n numbers in (−scale, scale) that depend on seed alone.
func Vector(n int, seed uint64, scale float64) []float64 {
	source := rand.NewPCG(seed, 0)
	v := make([]float64, n)
	for i := range v {
		v[i] = scale * (float64(source.Uint64()>>11)/(1<<52) - 1)
	}
	return v
}

// Map summarises a map from vectors of length n to vectors of length m, at inputs of the given scale.
// The numbers are positive sums, so that rounding changes them only in their last digits.
func Map(m, n int, scale float64, apply func(dst, x []float64)) []float64 {
	image := make([]float64, m)
	apply(image, Vector(n, 1, scale))
	var positive, negative float64
	for i, weight := range Vector(m, 2, 1) {
		if term := (1.5 + weight) * image[i]; term > 0 {
			positive += term
		} else {
			negative -= term
		}
	}
	return []float64{positive + 2*negative, 2*positive + negative}
}

// Operator summarises a linear operator.
func Operator(a interface {
	Dims() (rows, cols int)
	Apply(dst, x []float64)
},
) []float64 {
	rows, cols := a.Dims()
	return append(Map(rows, cols, 1, a.Apply), float64(rows), float64(cols))
}

// Function summarises a function on vectors of length n by its proximal map, at three scales.
func Function(f interface {
	Prox(dst, v []float64, step float64)
}, n int,
) []float64 {
	var summary []float64
	for _, at := range [][2]float64{{1, 0.25}, {1e6, 1}, {1, 1e-6}} {
		summary = append(summary, Map(n, n, at[0], func(dst, v []float64) { f.Prox(dst, v, at[1]) })...)
	}
	return summary
}

// Match reports whether two probes differ by no more than another processor's rounding.
func Match(a, b []float64) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		if math.Float64bits(a[i]) != math.Float64bits(b[i]) && !(math.Abs(a[i]-b[i]) <= 1e-11*math.Abs(a[i])) {
			return false
		}
	}
	return true
}
