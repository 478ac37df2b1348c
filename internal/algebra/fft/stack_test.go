package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestStacksAgreeWithTheDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, shape := range [][3]int{{1, 4, 6}, {4, 1, 5}, {6, 10, 9}, {16, 20, 3}, {7, 4, 5}, {3, 11, 18}} {
		depth, rows, cols := shape[0], shape[1], shape[2]
		x := make([]float64, depth*rows*cols)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		plan, cosine := NewStack[float64](depth, rows, cols), NewDCT3(depth, rows, cols)
		spectrum, coefficients := plan.NewSpectrum(), slices.Clone(x)
		plan.Forward(spectrum, x)
		cosine.Forward(coefficients)
		wave := func(k, j, n int) float64 { return real(cosineFactor(k, n) * root(k*j, 2*n)) }
		for range 20 {
			k, l, m := random.IntN(depth), random.IntN(rows), random.IntN(cols/2+1)
			var fourier complex128
			var cosines float64
			for at, v := range x {
				z, i, j := at/(rows*cols), at/cols%rows, at%cols
				fourier += complex(v, 0) * root(k*z, depth) * root(l*i, rows) * root(m*j, cols)
				cosines += v * wave(k, z, depth) * wave(l, i, rows) * wave(m, j, cols)
			}
			if cmplx.Abs(plan.At(spectrum, k*rows+l, m)-fourier) > 1e-10 || math.Abs(coefficients[(k*rows+l)*cols+m]-cosines) > 1e-10 {
				t.Fatalf("%v: wrong at frequency %d, %d, %d", shape, k, l, m)
			}
		}
		back := make([]float64, len(x))
		plan.Inverse(back, spectrum)
		cosine.Inverse(coefficients)
		for i, v := range x {
			if math.Abs(back[i]/float64(len(x))-v) > 1e-12 || math.Abs(coefficients[i]-v) > 1e-12 {
				t.Fatalf("%v: an inverse is wrong at %d", shape, i)
			}
		}
	}
}
