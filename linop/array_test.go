package linop_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/linop"
)

var boundaries = []linop.Boundary{linop.Neumann, linop.Periodic, linop.Dirichlet}

func sizeOf(shape []int) int {
	size := 1
	for _, n := range shape {
		size *= n
	}
	return size
}

// alongAxes returns the Kronecker product of one matrix an axis.
func alongAxes(shape []int, factor func(axis, n int) *mat.Dense) *mat.Dense {
	product := mat.NewDense(1, 1, []float64{1})
	for axis, n := range shape {
		var next mat.Dense
		next.Kronecker(product, factor(axis, n))
		product = &next
	}
	return product
}

// reading returns the matrix whose row i reads x[place(i)] under a boundary.
func reading(rows, n int, boundary linop.Boundary, place func(i int) int) *mat.Dense {
	return matrixOf(rows, n, func(i, j int) float64 {
		at := place(i)
		switch boundary {
		case linop.Periodic:
			at = (at + 100*n) % n
		case linop.Neumann:
			at = max(0, min(n-1, at))
		}
		if at == j {
			return 1
		}
		return 0
	})
}

// shifting returns the matrix of x ↦ x[i + offset].
func shifting(shape []int, boundary linop.Boundary, offset func(axis int) int) *mat.Dense {
	return alongAxes(shape, func(axis, n int) *mat.Dense {
		return reading(n, n, boundary, func(i int) int { return i + offset(axis) })
	})
}

func TestGradient(t *testing.T) {
	for _, shape := range [][]int{{1}, {2}, {19}, {4, 11}, {3, 1}, {2, 3, 4}} {
		for _, boundary := range boundaries {
			n := sizeOf(shape)
			want := mat.NewDense(len(shape)*n, n, nil)
			for along := range shape {
				step := make([]int, len(shape))
				step[along] = 1
				want.Slice(along*n, (along+1)*n, 0, n).(*mat.Dense).Sub(
					shifting(shape, boundary, func(axis int) int { return step[axis] }),
					shifting(shape, boundary, func(int) int { return 0 }))
			}
			t.Run(fmt.Sprint(shape, boundary), func(t *testing.T) { testOperator(t, linop.Gradient(boundary, shape...), want) })
		}
	}
}

func TestConvolution(t *testing.T) {
	for _, c := range [][2][]int{
		{{20}, {4}}, {{3}, {9}}, {{5, 11}, {3, 2}}, {{3, 4, 5}, {2, 3, 3}}, // direct
		{{6, 8}, {5, 7}}, {{7, 7}, {6, 6}}, {{16}, {201}}, {{2, 3, 3}, {6, 6, 6}}, // by transforms
	} {
		shape, taps := c[0], c[1]
		for _, boundary := range boundaries {
			kernel, want := random(5, sizeOf(taps)), mat.NewDense(sizeOf(shape), sizeOf(shape), nil)
			for k := range kernel {
				if boundary == linop.Dirichlet && len(kernel) < 9 {
					kernel[k] = math.Abs(kernel[k])
				}
				term := shifting(shape, boundary, func(axis int) int { return taps[axis]/2 - k/sizeOf(taps[axis+1:])%taps[axis] })
				term.Scale(kernel[k], term)
				want.Add(want, term)
			}
			t.Run(fmt.Sprint(c, boundary), func(t *testing.T) { testOperator(t, linop.Convolution(kernel, taps, boundary, shape...), want) })
		}
	}
}

func TestResampling(t *testing.T) {
	for _, shape := range [][]int{{9}, {4, 5}, {4, 4, 5}} {
		before, after, factors := []int{1, 0, 2}[:len(shape)], []int{2, 1, 0}[:len(shape)], []int{2, 3, 1}[:len(shape)]
		for _, boundary := range boundaries {
			testOperator(t, linop.Pad(before, after, boundary, shape...), alongAxes(shape, func(axis, n int) *mat.Dense {
				return reading(before[axis]+n+after[axis], n, boundary, func(i int) int { return i - before[axis] })
			}))
		}
		testOperator(t, linop.Crop(before, after, shape...), alongAxes(shape, func(axis, n int) *mat.Dense {
			return reading(n-before[axis]-after[axis], n, linop.Dirichlet, func(i int) int { return i + before[axis] })
		}))
		testOperator(t, linop.Downsample(factors, shape...), alongAxes(shape, func(axis, n int) *mat.Dense {
			return reading((n-1)/factors[axis]+1, n, linop.Dirichlet, func(i int) int { return i * factors[axis] })
		}))
		for along := range shape {
			testOperator(t, linop.AxisSum(along, shape...), alongAxes(shape, func(axis, n int) *mat.Dense {
				if axis == along {
					return matrixOf(1, n, func(_, _ int) float64 { return 1 })
				}
				return reading(n, n, linop.Dirichlet, func(i int) int { return i })
			}))
		}
	}
}

func cosines(_, n int) *mat.Dense {
	return matrixOf(n, n, func(k, j int) float64 {
		return math.Sqrt(float64(min(k+1, 2))/float64(n)) * math.Cos(math.Pi*float64(k)*(float64(j)+0.5)/float64(n))
	})
}

func TestTransforms(t *testing.T) {
	for _, shape := range [][]int{{1}, {13}, {3, 18}, {4, 7}, {5, 1}, {3, 2, 5}} {
		n := sizeOf(shape)
		fourier := realForm(n, n, func(k, j int) complex128 {
			var turns float64
			for axis, length := range shape {
				stride := sizeOf(shape[axis+1:])
				turns += float64(k/stride%length*(j/stride%length)) / float64(length)
			}
			return cmplx.Rect(1/math.Sqrt(float64(n)), -2*math.Pi*turns)
		})
		keep := []int{n - 1}
		for k := 0; k < n-1; k += 1 + k%3/2 {
			keep = append(keep, k)
		}
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			testOperator(t, linop.DCT(shape...), alongAxes(shape, cosines))
			testOperator(t, linop.FFT(shape...), fourier)
			testOperator(t, linop.PartialFFT(keep, shape...), matrixOf(2*len(keep), n, func(i, j int) float64 { return fourier.At(2*keep[i/2]+i%2, 2*j) }))
			all := cosines(0, n)
			testOperator(t, linop.PartialDCT(n, keep), matrixOf(len(keep), n, func(i, j int) float64 { return all.At(keep[i], j) }))
		})
	}
}

func TestWaveletAgainstClosedForm(t *testing.T) {
	r := math.Sqrt(3)
	low := floats.ScaleTo(make([]float64, 4), 1/math.Sqrt(32), []float64{1 + r, 3 + r, 3 - r, 1 - r})
	filters := [2][]float64{low, {low[3], -low[2], low[1], -low[0]}}
	split := func(_, n int) *mat.Dense {
		m := mat.NewDense(n, n, nil)
		for i := range n {
			for k, tap := range filters[2*i/n] {
				j := (2*i + k) % n
				m.Set(i, j, m.At(i, j)+tap)
			}
		}
		return m
	}
	for _, shape := range [][]int{{24}, {4, 12}, {4, 4, 4}} {
		halves := slices.Clone(shape)
		for axis := range halves {
			halves[axis] /= 2
		}
		corner := alongAxes(shape, func(_, n int) *mat.Dense { return reading(n/2, n, linop.Dirichlet, func(i int) int { return i }) })
		// The second level is the identity, but for the corner.
		var second, kept, want mat.Dense
		second.Product(corner.T(), alongAxes(halves, split), corner)
		kept.Mul(corner.T(), corner)
		second.Sub(&second, &kept)
		second.Add(&second, shifting(shape, linop.Periodic, func(int) int { return 0 }))
		want.Mul(&second, alongAxes(shape, split))
		testOperator(t, linop.Wavelet(2, 2, shape...), &want)
	}
}

func TestWaveletsAreOrthogonalAndKillPolynomials(t *testing.T) {
	const n = 64
	for order := 1; order <= 10; order++ {
		a, x := linop.Wavelet(order, 1, n), random(1, n)
		if back := image(a.ApplyAdjoint, n, image(a.Apply, n, x)); !floats.EqualApprox(back, x, 1e-13) {
			t.Errorf("order %d is not orthogonal: off by %g", order, floats.Distance(back, x, 2))
		}
		for i := range x {
			x[i] = math.Pow(float64(i)/8-1, float64(order-1))
		}
		if detail := image(a.Apply, n, x)[n/2]; math.Abs(detail) > 1e-12 {
			t.Errorf("order %d leaves a detail of %g", order, detail)
		}
	}
}

// TestLargeOperators reaches the threaded paths, and puts each through the adjoint test.
func TestLargeOperators(t *testing.T) {
	if testing.Short() {
		t.Skip("large operators")
	}
	const side, n = 256, 256 * 256
	start, index := make([]int, n+1), make([]int32, n)
	for i := range n {
		start[i+1], index[i] = i+1, int32(i*7%n)
	}
	for name, a := range map[string]linop.Operator{
		"Gradient":      linop.Gradient(linop.Neumann, side, side),
		"stencil":       linop.Convolution(random(1, 15), []int{3, 5}, linop.Neumann, side, side),
		"blur":          linop.Convolution(random(1, 81), []int{9, 9}, linop.Periodic, side, side),
		"Wavelet":       linop.Wavelet(4, 3, side, side),
		"Sparse":        linop.Sparse(n, n, start, index, random(1, n)),
		"ComplexSparse": linop.ComplexSparse(n, n, start, index, random(1, n), random(2, n)),
		"ComplexDense":  linop.ComplexDense(64, 1024, random(1, 2*n)),
	} {
		t.Run(name, func(t *testing.T) {
			rows, cols := a.Dims()
			if err := linop.Check(linop.Func(rows, cols, a.Apply, a.ApplyAdjoint)); err != nil {
				t.Error(err)
			}
			testRepeatable(t, a.Apply, rows, cols)
			testRepeatable(t, a.ApplyAdjoint, cols, rows)
		})
	}
}
