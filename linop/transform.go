package linop

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/algebra/vector"
)

// DCT returns the orthonormal cosine transform (DCT-II) of an array of 1 to 3 axes of any lengths.
func DCT(shape ...int) Operator {
	g, err := newGrid(shape)
	if err != nil {
		return invalid{err}
	}
	a := &transform{orthogonal: newOrthogonal(g.size()), factor: 1}
	if g[1] == 1 {
		a.add(fft.NewDCT(g[2]), g[2], 1, 1)
	} else {
		a.add(fft.NewDCT2(g[1], g[2]), g[1]*g[2], 1, 1)
	}
	if g[0] > 1 {
		a.add(fft.NewDCT(g[0]), g[0], g.stride(0), 1)
	}
	return a
}

// PartialDCT returns the given rows of the n by n [DCT].
func PartialDCT(n int, rows []int) Operator { return Compose(Mask(n, rows), DCT(n)) }

// FFT returns the unitary Fourier transform of a complex array of 1 to 3 axes of any lengths:
// (Ax)ₖ = Σⱼ xⱼ·exp(−2πi·jk/n)/√n along each axis. For a real array, see [PartialFFT].
func FFT(shape ...int) Operator {
	g, err := newGrid(shape)
	if err != nil {
		return invalid{err}
	}
	a := &transform{orthogonal: newOrthogonal(2 * g.size()), factor: 1 / math.Sqrt(float64(g.size()))}
	for axis, n := range g {
		if n > 1 {
			a.add(fft.NewComplex(n), n, g.stride(axis), 2)
		}
	}
	return a
}

// A plan transforms one signal. dst may be src.
type plan interface {
	Forward(dst, src []float64)
	Inverse(dst, src []float64)
}

// transform is a factor times one plan along each axis.
type transform struct {
	orthogonal
	factor float64
	passes []pass
}

// A pass runs a plan on all signals whose samples, of width numbers each, lie stride samples apart.
type pass struct {
	plan                  plan
	length, stride, width int
	gathered              []float64
}

// passBatch is how many neighbouring signals are gathered at a time, to use whole cache lines.
const passBatch = 8

func (a *transform) add(p plan, length, stride, width int) {
	next := pass{p, length, stride, width, nil}
	if stride > 1 {
		next.gathered = make([]float64, passBatch*length*width)
	}
	a.passes = append(a.passes, next)
}

func (a *transform) Apply(dst, x []float64)        { a.run(dst, x, plan.Forward) }
func (a *transform) ApplyAdjoint(dst, y []float64) { a.run(dst, y, plan.Inverse) }

func (a *transform) run(dst, src []float64, direction func(p plan, dst, src []float64)) {
	for _, p := range a.passes {
		slab := p.length * p.stride * p.width
		for at := 0; at < len(dst); at += slab {
			p.run(dst[at:at+slab], src[at:at+slab], direction)
		}
		src = dst
	}
	if a.factor != 1 || len(a.passes) == 0 {
		vector.Scale(dst, a.factor, src)
	}
}

func (p *pass) run(dst, src []float64, direction func(p plan, dst, src []float64)) {
	if p.stride == 1 {
		direction(p.plan, dst, src)
		return
	}
	signal := p.length * p.width
	for first := 0; first < p.stride; first += passBatch {
		count := min(passBatch, p.stride-first)
		transposeSamples(p.gathered, signal, src[first*p.width:], p.stride*p.width, p.length, count, p.width)
		for at := 0; at < count*signal; at += signal {
			direction(p.plan, p.gathered[at:at+signal], p.gathered[at:at+signal])
		}
		transposeSamples(dst[first*p.width:], p.stride*p.width, p.gathered, signal, count, p.length, p.width)
	}
}

// transposeSamples transposes a rows by cols matrix of samples that are one or two numbers wide.
func transposeSamples(dst []float64, dstStride int, src []float64, srcStride, rows, cols, width int) {
	for i := range rows {
		for j := range cols {
			to, from := j*dstStride+i*width, i*srcStride+j*width
			dst[to], dst[to+width-1] = src[from], src[from+width-1]
		}
	}
}
