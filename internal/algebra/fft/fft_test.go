package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

var (
	lengths = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 14, 15, 16, 17, 30, 32, 45, 64, 97, 100, 128, 250, 360, 512}
	shapes  = [][2]int{{1, 1}, {1, 9}, {7, 1}, {2, 2}, {16, 32}, {33, 17}, {30, 45}, {13, 64}, {200, 6}, {3, 400}}
)

func noise[T simd.Float](n int) []T {
	random, v := rand.New(rand.NewPCG(1, uint64(n))), make([]T, n)
	for i := range v {
		v[i] = T(random.NormFloat64())
	}
	return v
}

func TestNextFast(t *testing.T) {
	for n, want := range map[int]int{0: 1, 1: 1, 7: 8, 13: 15, 509: 512, 513: 540, 4033: 4050} {
		if got := NextFast(n); got != want {
			t.Errorf("NextFast(%d) = %d, want %d", n, got, want)
		}
	}
}

func TestComplexMatchesGonum(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		for _, n := range append(lengths, 1009, 9600, 1<<15) {
			x := noise[float64](2 * n)
			z := make([]complex128, n)
			for j := range z {
				z[j] = load(x, j)
			}
			want := appendComplex[float64](nil, fourier.NewCmplxFFT(n).Coefficients(nil, z)...)
			p, got := NewComplex(n), slices.Clone(x)
			p.Forward(got, got)
			simdtest.Close(t, "forward", got, want, 1e-10)
			p.Inverse(got, got)
			simd.Scale(got, 1/float64(n), got)
			simdtest.Close(t, "inverse", got, x, 1e-13)
		}
	})
}

// cosine applies the definition of the orthonormal DCT-II to n numbers that are stride apart.
func cosine(x []float64, n, stride int) {
	out := make([]float64, n)
	for k := range out {
		for j := range n {
			out[k] += x[j*stride] * math.Cos(math.Pi*float64(k*(2*j+1))/float64(2*n))
		}
	}
	for k, v := range out {
		x[k*stride] = v * math.Sqrt(float64(min(k, 1)+1)/float64(n))
	}
}

func checkCosine(t *testing.T, rows, cols int, forward, inverse func(dst, src []float64)) {
	t.Helper()
	x := noise[float64](rows * cols)
	want, got := slices.Clone(x), make([]float64, len(x))
	for i := range rows {
		cosine(want[i*cols:], cols, 1)
	}
	for j := range cols {
		cosine(want[j:], rows, cols)
	}
	forward(got, x)
	simdtest.Close(t, "forward", got, want, 1e-11)
	inverse(got, got)
	simdtest.Close(t, "inverse", got, x, 1e-13)
}

func TestCosineTransformsMatchTheDefinition(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		for _, n := range lengths {
			p := NewDCT(n)
			checkCosine(t, 1, n, p.Forward, p.Inverse)
		}
		for _, s := range shapes {
			p := NewDCT2(s[0], s[1])
			checkCosine(t, s[0], s[1], p.Forward, p.Inverse)
		}
	})
}

func checkReal2[T simd.Float](t *testing.T, rows, cols int, tolerance float64) {
	t.Helper()
	p, x := NewReal2[T](rows, cols), noise[T](rows*cols)
	spectrum := p.NewSpectrum()
	p.Forward(spectrum, x)
	for k2 := range cols/2 + 1 {
		column := make([]complex128, rows)
		for i, v := range x {
			column[i/cols] += complex(float64(v), 0) * root(k2*(i%cols), cols)
		}
		for k1, want := range fourier.NewCmplxFFT(rows).Coefficients(nil, column) {
			if got := p.At(spectrum, k1, k2); !(cmplx.Abs(got-want) <= tolerance*math.Sqrt(float64(len(x)))) {
				t.Fatalf("%d×%d: coefficient (%d, %d) is %v, want %v", rows, cols, k1, k2, got, want)
			}
		}
	}
	// A product with the transform of a displaced impulse shifts the image, and its conjugate shifts it back.
	moved, shift := make([]T, len(x)), p.NewSpectrum()
	moved[len(x)-1] = 1
	p.Forward(shift, moved)
	for _, multiply := range []func(dst, a, b []T){p.Multiply, p.Multiply, p.MultiplyConj} {
		multiply(spectrum, spectrum, shift)
	}
	p.Inverse(moved, spectrum)
	for i, v := range moved {
		if want := x[(i/cols+1)%rows*cols+(i+1)%cols]; !(math.Abs(float64(v/T(len(x))-want)) <= tolerance) {
			t.Fatalf("%d×%d: pixel %d is %v, want %v", rows, cols, i, v/T(len(x)), want)
		}
	}
}

func TestReal2MatchesGonum(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		for _, s := range shapes {
			checkReal2[float64](t, s[0], s[1], 1e-12)
			checkReal2[float32](t, s[0], s[1], 1e-5)
		}
	})
}

func TestSameBitsAndNoAllocation(t *testing.T) {
	const rows, cols = 150, 251
	long, real2, dct2 := NewDCT(rows*cols), NewReal2[float64](rows, cols), NewDCT2(rows, cols)
	x, spectrum := noise[float64](rows*cols), real2.NewSpectrum()
	run := func(v []float64) []float64 {
		long.Forward(v, x)
		dct2.Forward(v, v)
		real2.Forward(spectrum, v)
		real2.Inverse(v, spectrum)
		return v
	}
	testenv.Threads(t, 1)
	want := run(make([]float64, len(x)))
	if allocations := testing.AllocsPerRun(1, func() { run(want) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
	for _, threads := range []int{2, 7} {
		testenv.Threads(t, threads)
		if !slices.Equal(run(make([]float64, len(x))), want) {
			t.Errorf("%d threads give other bits", threads)
		}
	}
}

func benchmarkReal2[T simd.Float](b *testing.B) {
	for _, n := range []int{512, 540, 509} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			p, x := NewReal2[T](n, n), noise[T](n*n)
			spectrum := p.NewSpectrum()
			for b.Loop() {
				p.Forward(spectrum, x)
			}
		})
	}
}

func BenchmarkReal2Single(b *testing.B) { benchmarkReal2[float32](b) }

func BenchmarkReal2Double(b *testing.B) { benchmarkReal2[float64](b) }

func BenchmarkDCT(b *testing.B) {
	for _, n := range []int{960, 9600, 10007, 1 << 20} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			p, x := NewDCT(n), noise[float64](n)
			for b.Loop() {
				p.Forward(x, x)
			}
		})
	}
}
