package linop

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A kernel with at most this many entries is applied directly, and a larger one through transforms.
// Those of real images are the faster ones.
const (
	directTapsImage = 30
	directTaps      = 200
)

// Convolution returns (Ax)[i] = Σₖ kernel[k]·x[i − k + centre] on an array of 1 to 3 axes, with a
// result of the same shape. The kernel has as many axes, and its centre is at kernelShape/2,
// rounded down.
func Convolution(kernel []float64, kernelShape []int, boundary Boundary, shape ...int) Operator {
	g, shapeErr := newGrid(shape)
	k, axesErr := perAxis("the kernel's shape", kernelShape, shape, 1)
	_, sizeErr := newGrid(kernelShape)
	if err := cmp.Or(shapeErr, axesErr, sizeErr, boundary.check(), checkFinite("the kernel", kernel)); err != nil {
		return invalid{err}
	}
	if k.size() != len(kernel) {
		return invalidf("a kernel of shape %v cannot be made of %d numbers", kernelShape, len(kernel))
	}
	var before, after, padded, fast, excess grid
	for axis := range g {
		before[axis], after[axis] = (k[axis]-1)/2, k[axis]/2
		padded[axis] = g[axis] + k[axis] - 1
		fast[axis] = fft.NextFast(padded[axis])
		excess[axis] = fast[axis] - g[axis] - before[axis]
	}
	var a Operator
	switch {
	case len(kernel) <= directTapsImage || !g.isImage() && len(kernel) <= directTaps:
		a = Compose(newStencil(kernel, k, padded, g), Pad(before[:], after[:], boundary, g[:]...))
	case boundary == Periodic && g.isFast():
		a = newCircular(kernel, k, g)
		return &convolution{a, normBound(a), kernel, k, g, boundary}
	default:
		a = Compose(Crop(before[:], excess[:], fast[:]...), newCircular(kernel, k, fast), Pad(before[:], excess[:], boundary, g[:]...))
	}
	if boundary == Neumann {
		return &convolution{a, math.NaN(), kernel, k, g, boundary}
	}
	return &convolution{a, convolutionBound(kernel), kernel, k, g, boundary}
}

func (g grid) isImage() bool { return g[0] == 1 && g[1] > 1 }

func (g grid) isFast() bool {
	return !slices.ContainsFunc(g[:], func(n int) bool { return fft.NextFast(n) != n })
}

// convolutionBound returns ‖kernel‖₁, which is tight for a kernel of one sign, and otherwise NaN.
func convolutionBound(kernel []float64) float64 {
	if slices.Min(kernel) < 0 && slices.Max(kernel) > 0 {
		return math.NaN()
	}
	return simd.AbsSum(kernel)
}

// convolution keeps what the product that computes it does not know: a tight bound, and the kernel.
type convolution struct {
	Operator
	bound      float64
	kernel     []float64
	taps, grid grid
	boundary   Boundary
}

func (a *convolution) NormBound() float64 { return a.bound }
func (a *convolution) Check() error       { return Check(a.Operator) }

// stencil is the part of a convolution that needs nothing beyond the edges.
type stencil struct {
	built
	kernel, flipped []float64
	taps, from, to  grid
	// widened holds the adjoint's argument with zeros at both ends of each line.
	widened []float64
}

func newStencil(kernel []float64, taps, from, to grid) Operator {
	a := &stencil{built{shape{to.size(), from.size()}, simd.AbsSum(kernel)}, kernel, slices.Clone(kernel), taps, from, to, nil}
	slices.Reverse(a.flipped)
	return a
}

type stencilArgs struct {
	*stencil
	dst, src []float64
}

var (
	stencilForward = vector.NewLoop(func(a *stencilArgs, lo, hi int) {
		for line := lo; line < hi; line++ {
			out := a.dst[line*a.to[2]:][:a.to[2]]
			clear(out)
			for row := range a.taps.lines() {
				i, j := line/a.to[1]+row/a.taps[1], line%a.to[1]+row%a.taps[1]
				simd.AddCorrelation(out, a.src[(i*a.from[1]+j)*a.from[2]:], a.flipped[row*a.taps[2]:][:a.taps[2]])
			}
		}
	})
	stencilAdjoint = vector.NewLoop(func(a *stencilArgs, lo, hi int) {
		for line := lo; line < hi; line++ {
			out := a.dst[line*a.from[2]:][:a.from[2]]
			clear(out)
			for row := range a.taps.lines() {
				i, j := line/a.from[1]+row/a.taps[1]-a.taps[0]+1, line%a.from[1]+row%a.taps[1]-a.taps[1]+1
				if i >= 0 && i < a.to[0] && j >= 0 && j < a.to[1] {
					simd.AddCorrelation(out, a.src[(i*a.to[1]+j)*a.from[2]:], a.kernel[row*a.taps[2]:][:a.taps[2]])
				}
			}
		}
	})
)

func (a *stencil) Apply(dst, x []float64) {
	stencilForward.Run(a.to.lines(), a.to[2]*(1+len(a.kernel)/4), stencilArgs{a, dst, x})
}

func (a *stencil) ApplyAdjoint(dst, y []float64) {
	// Neighbouring lines share the zeros between them.
	margin := a.taps[2] - 1
	widened := vector.Resize(&a.widened, a.to.lines()*a.from[2]+margin)
	for line := range a.to.lines() {
		copy(widened[line*a.from[2]+margin:], y[line*a.to[2]:][:a.to[2]])
	}
	stencilAdjoint.Run(a.from.lines(), a.from[2]*(1+len(a.kernel)/4), stencilArgs{a, dst, widened})
}
