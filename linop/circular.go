package linop

import (
	"math"
	"math/cmplx"

	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/algebra/vector"
)

// newCircular returns the periodic convolution on a grid, as a product in the frequency domain.
func newCircular(kernel []float64, taps, g grid) Operator {
	wrapped := make([]float64, g.size())
	for k, weight := range kernel {
		at := 0
		for axis := range g {
			offset := k/taps.stride(axis)%taps[axis] - taps[axis]/2
			at += Periodic.source(offset, g[axis]) * g.stride(axis)
		}
		wrapped[at] += weight
	}
	if g.isImage() {
		return newImageFilter(wrapped, g[1], g[2])
	}
	forward := realFFT(g)
	gains := &complexDiagonal{built{shape: shape{2 * g.size(), 2 * g.size()}}, make([]float64, 2*g.size())}
	forward.Apply(gains.d, wrapped)
	vector.Scale(gains.d, math.Sqrt(float64(g.size())), gains.d)
	for i := 0; i < len(gains.d); i += 2 {
		gains.bound = max(gains.bound, math.Hypot(gains.d[i], gains.d[i+1]))
	}
	return Compose(Adjoint(forward), gains, forward)
}

type imageFilter struct {
	built
	plan            *fft.Real2[float64]
	gains, spectrum []float64
}

func newImageFilter(wrapped []float64, rows, cols int) Operator {
	p := fft.NewReal2[float64](rows, cols)
	a := &imageFilter{built{shape: shape{rows * cols, rows * cols}}, p, p.NewSpectrum(), p.NewSpectrum()}
	p.Forward(a.gains, wrapped)
	for k1 := range rows {
		for k2 := range cols/2 + 1 {
			a.bound = max(a.bound, cmplx.Abs(p.At(a.gains, k1, k2)))
		}
	}
	vector.Scale(a.gains, 1/float64(rows*cols), a.gains)
	return a
}

func (a *imageFilter) Apply(dst, x []float64) {
	a.plan.Forward(a.spectrum, x)
	a.plan.Multiply(a.spectrum, a.spectrum, a.gains)
	a.plan.Inverse(dst, a.spectrum)
}

func (a *imageFilter) ApplyAdjoint(dst, y []float64) {
	a.plan.Forward(a.spectrum, y)
	a.plan.MultiplyConj(a.spectrum, a.spectrum, a.gains)
	a.plan.Inverse(dst, a.spectrum)
}

type complexDiagonal struct {
	built
	d []float64
}

func (a *complexDiagonal) Apply(dst, x []float64)        { a.multiply(dst, x, 1) }
func (a *complexDiagonal) ApplyAdjoint(dst, y []float64) { a.multiply(dst, y, -1) }

func (a *complexDiagonal) multiply(dst, x []float64, sign float64) {
	for i := 0; i < len(dst); i += 2 {
		re, im := a.d[i], sign*a.d[i+1]
		dst[i], dst[i+1] = re*x[i]-im*x[i+1], re*x[i+1]+im*x[i]
	}
}
