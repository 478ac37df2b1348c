package linop

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// PartialFFT returns the operator from a real array of 1 to 3 axes to some of the complex
// coefficients of its unitary [FFT]. keep lists their places in the spectrum, which is stored by
// rows and has frequency zero first.
func PartialFFT(keep []int, shape ...int) Operator {
	g, err := newGrid(shape)
	if err != nil {
		return invalid{err}
	}
	repeats, err := countRepeats(g.size(), keep)
	if err != nil {
		return invalid{err}
	}
	if g.isImage() {
		return newImageFFT(keep, g[1], g[2], math.Sqrt(float64(repeats)))
	}
	pairs := make([]int, 0, 2*len(keep))
	for _, k := range keep {
		pairs = append(pairs, 2*k, 2*k+1)
	}
	return Compose(Mask(2*g.size(), pairs), realFFT(g))
}

// realFFT returns the whole spectrum of a real array.
func realFFT(g grid) Operator {
	realPart := Downsample([]int{2}, 2*g.size())
	return Compose(FFT(g[:]...), Adjoint(realPart))
}

// imageFFT computes only the half of an image's spectrum that determines the rest.
type imageFFT struct {
	built
	plan     *fft.Real2[float64]
	spectrum []float64
	// places holds, for each kept frequency k, where k and −k are in the half, or −1.
	places [][2]int
	factor float64
}

func newImageFFT(keep []int, rows, cols int, bound float64) Operator {
	p := fft.NewReal2[float64](rows, cols)
	lanes, block := simd.Lanes[float64](), p.SpectrumLen()/p.Blocks()
	place := func(k1, k2 int) int {
		if k2 > cols/2 {
			return -1
		}
		return k2/lanes*block + 2*lanes*p.Position(k1) + k2%lanes
	}
	places := make([][2]int, len(keep))
	for i, k := range keep {
		k1, k2 := k/cols, k%cols
		places[i] = [2]int{place(k1, k2), place((rows-k1)%rows, (cols-k2)%cols)}
	}
	return &imageFFT{built{shape{2 * len(keep), rows * cols}, bound}, p, p.NewSpectrum(), places, 1 / math.Sqrt(float64(rows*cols))}
}

func (a *imageFFT) Apply(dst, x []float64) {
	a.plan.Forward(a.spectrum, x)
	lanes := simd.Lanes[float64]()
	for i, at := range a.places {
		from, imaginary := at[0], a.factor
		if from < 0 {
			from, imaginary = at[1], -a.factor
		}
		dst[2*i], dst[2*i+1] = a.factor*a.spectrum[from], imaginary*a.spectrum[from+lanes]
	}
}

// ApplyAdjoint takes the real part by giving half of each coefficient to k, and its conjugate to −k.
func (a *imageFFT) ApplyAdjoint(dst, y []float64) {
	clear(a.spectrum)
	lanes := simd.Lanes[float64]()
	for i, at := range a.places {
		re, im := a.factor/2*y[2*i], a.factor/2*y[2*i+1]
		for _, to := range at {
			if to >= 0 {
				a.spectrum[to] += re
				a.spectrum[to+lanes] += im
			}
			im = -im
		}
	}
	a.plan.Inverse(dst, a.spectrum)
}
