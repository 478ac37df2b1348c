package linop

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// maxWaveletOrder is the last order whose filter is found to full precision.
const maxWaveletOrder = 10

// Wavelet returns the orthogonal, periodic Daubechies wavelet transform of an array of 1 to 3 axes.
// The order, from 1 (Haar) to 10, counts the vanishing moments. Each level halves the corner that
// holds the approximation along every axis, and puts the details behind it, so every axis longer
// than one must be a multiple of 2^levels.
func Wavelet(order, levels int, shape ...int) Operator {
	g, err := newGrid(shape)
	switch {
	case err != nil:
		return invalid{err}
	case order < 1 || order > maxWaveletOrder:
		return invalidf("the wavelet's order is %d; it must be from 1 to %d", order, maxWaveletOrder)
	case levels < 1 || levels > 40:
		return invalidf("a wavelet transform cannot have %d levels", levels)
	}
	for _, n := range g {
		if n > 1 && n%(1<<levels) != 0 {
			return invalidf("%d wavelet levels need every axis of the shape %v to be a multiple of %d", levels, shape, 1<<levels)
		}
	}
	return &wavelet{orthogonal: newOrthogonal(g.size()), grid: g, levels: levels, bank: newFilterBank(daubechies(order))}
}

type wavelet struct {
	orthogonal
	grid       grid
	levels     int
	bank       *filterBank
	from, into []float64
}

func (a *wavelet) Apply(dst, x []float64) {
	for level := range a.levels {
		a.level(dst, x, level, false)
		x = dst
	}
}

func (a *wavelet) ApplyAdjoint(dst, y []float64) {
	copy(dst, y)
	for level := a.levels - 1; level >= 0; level-- {
		a.level(dst, dst, level, true)
	}
}

// level transforms the corner of one level along each axis.
func (a *wavelet) level(dst, src []float64, level int, inverse bool) {
	var corner grid
	for axis, n := range a.grid {
		corner[axis] = max(1, n>>level)
	}
	from, into := vector.Resize(&a.from, corner.size()), vector.Resize(&a.into, corner.size())
	start := func(line int) int { return (line/corner[1]*a.grid[1] + line%corner[1]) * a.grid[2] }
	for line := range corner.lines() {
		copy(from[line*corner[2]:][:corner[2]], src[start(line):])
	}
	for axis, n := range corner {
		if n == 1 {
			continue
		}
		stride := corner.stride(axis)
		args := bankArgs{a.bank, into, from, n, stride, inverse}
		if stride == 1 {
			filterLines.Run(len(from)/n, n*len(a.bank.filters[0]), args)
		} else {
			filterRows.Run(len(from)/stride, stride*len(a.bank.filters[0]), args)
		}
		from, into = into, from
	}
	for line := range corner.lines() {
		copy(dst[start(line):], from[line*corner[2]:][:corner[2]])
	}
}

type bankArgs struct {
	*filterBank
	dst, src  []float64
	n, stride int
	inverse   bool
}

var (
	// filterLines runs along the last axis.
	filterLines = vector.NewLoop(func(a *bankArgs, lo, hi int) {
		scratch := a.work.Get()
		defer a.work.Put(scratch)
		for at := lo * a.n; at < hi*a.n; at += a.n {
			a.line(a.dst[at:at+a.n], a.src[at:at+a.n], scratch)
		}
	})
	// filterRows runs along another axis, whose samples are whole rows.
	filterRows = vector.NewLoop(func(a *bankArgs, lo, hi int) {
		for row := lo; row < hi; row++ {
			i := row % a.n
			a.row(a.dst[row*a.stride:][:a.stride], a.src[(row-i)*a.stride:], i)
		}
	})
)

// row writes sample i of the transform of the n rows in slab.
func (a *bankArgs) row(dst, slab []float64, i int) {
	clear(dst)
	half := a.n / 2
	if !a.inverse {
		for k, tap := range a.filters[i/half] {
			simd.Axpy(dst, tap, slab[(2*(i%half)+k)%a.n*a.stride:])
		}
		return
	}
	for band, filter := range a.filters {
		for k := i % 2; k < len(filter); k += 2 {
			simd.Axpy(dst, filter[k], slab[(band*half+Periodic.source((i-k)/2, half))*a.stride:])
		}
	}
}

// line transforms one signal in polyphase form, where each filter is two at half the rate.
func (a *bankArgs) line(dst, src []float64, scratch *[]float64) {
	half, lap := a.n/2, len(a.filters[0])/2-1
	work := vector.Resize(scratch, 4*half+2*lap)
	in := [2][]float64{work[:half+lap], work[half+lap : 2*(half+lap)]}
	if !a.inverse {
		for i := range half {
			in[0][i], in[1][i] = src[2*i], src[2*i+1]
		}
		for i := half; i < half+lap; i++ {
			in[0][i], in[1][i] = in[0][i-half], in[1][i-half]
		}
		mix(dst, in, &a.analysis)
		return
	}
	copy(in[0][lap:], src[:half])
	copy(in[1][lap:], src[half:])
	for i := lap - 1; i >= 0; i-- {
		in[0][i], in[1][i] = in[0][i+half], in[1][i+half]
	}
	phases := work[2*(half+lap):]
	mix(phases, in, &a.synthesis)
	for i := range half {
		dst[2*i], dst[2*i+1] = phases[i], phases[half+i]
	}
}

// mix sets half i of dst to the sum over j of the correlations of in[j] with taps[i][j].
func mix(dst []float64, in [2][]float64, taps *[2][2][]float64) {
	clear(dst)
	half := len(dst) / 2
	for i := range taps {
		for j := range in {
			simd.AddCorrelation(dst[i*half:][:half], in[j], taps[i][j])
		}
	}
}
