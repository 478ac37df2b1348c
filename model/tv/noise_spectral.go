package tv

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/spida-solver/spida/internal/fft"
)

const (
	// noiseTile is the largest side of the tiles whose spectra are taken, and noiseTiles is the
	// most of them along an axis.
	noiseTile, noiseTiles = 256, 3
)

// spectralNoise estimates the noise of a blurred image from the median of its windowed spectrum, over
// the tenth of the frequencies where the blur leaves least of a photo.
func (m *model) spectralNoise() float64 {
	image := m.problem.Image
	rows, cols := min(image.Rows, noiseTile), min(image.Cols, noiseTile)
	plan := fft.NewReal2[float64](rows, cols)
	tile, spectrum := make([]float64, rows*cols), plan.NewSpectrum()
	for i := range rows {
		wrapRow(tile[i*cols:][:cols], m.psf, i, rows)
	}
	plan.Forward(spectrum, tile)
	quiet := quietFrequencies(rows, cols, func(k1, k2 int) complex128 { return plan.At(spectrum, k1, k2) })

	down, across := hann(rows), hann(cols)
	var levels []float64
	for c := range image.Channels {
		for _, top := range tileStarts(image.Rows, rows) {
			for _, left := range tileStarts(image.Cols, cols) {
				for i := range rows {
					for j, v := range image.row(c, top+i)[left:][:cols] {
						tile[i*cols+j] = (v - m.ranges[c].centre()) * down[i] * across[j]
					}
				}
				plan.Forward(spectrum, tile)
				magnitudes := make([]float64, len(quiet))
				for i, k := range quiet {
					magnitudes[i] = cmplx.Abs(plan.At(spectrum, k[0], k[1]))
				}
				levels = append(levels, median(magnitudes))
			}
		}
	}
	return median(levels) / math.Sqrt(math.Ln2) // The magnitudes of white noise are Rayleigh distributed.
}

// quietFrequencies picks them on the model that a photo's power falls as the square of the frequency.
func quietFrequencies(rows, cols int, transfer func(k1, k2 int) complex128) (quiet [][2]int) {
	half := cols/2 + 1
	power, across := make([]float64, 0, rows*half), make([]float64, half)
	for k2 := range across {
		across[k2] = roughness(k2, cols)
	}
	for k1 := range rows {
		down := roughness(k1, rows)
		for k2 := range half {
			h := transfer(k1, k2)
			power = append(power, (real(h)*real(h)+imag(h)*imag(h))/(down+across[k2]))
		}
	}
	threshold := slices.Sorted(slices.Values(power))[len(power)/10]
	for at, p := range power {
		if p <= threshold {
			quiet = append(quiet, [2]int{at / half, at % half})
		}
	}
	return quiet
}

// hann returns the Hann window, of norm one.
func hann(n int) []float64 {
	window := make([]float64, n)
	var squares float64
	for i := range window {
		window[i] = roughness(i+1, n+1)
		squares += window[i] * window[i]
	}
	for i := range window {
		window[i] /= math.Sqrt(squares)
	}
	return window
}

// tileStarts spreads tiles evenly over a length.
func tileStarts(length, tile int) []int {
	starts := make([]int, min(length/tile, noiseTiles))
	for i := range starts {
		starts[i] = ((2*i+1)*length/len(starts) - tile) / 2
	}
	return starts
}
