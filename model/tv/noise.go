package tv

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/spida-solver/spida/internal/fft"
)

const (
	// noiseSamples is about how many values an estimate reads. Its error is then near one percent.
	noiseSamples = 1 << 14
	// noiseTile is the largest side of the tiles whose spectra are taken, and noiseTiles is the
	// most of them along an axis.
	noiseTile, noiseTiles = 256, 3
	// normalMedian is the median magnitude of a standard normal number.
	normalMedian = 0.6744897501960817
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

// localNoise estimates the noise from the median response to a filter that a photo hardly passes: a
// difference along both axes, of the highest order for which enough windows have all their pixels.
func (m *model) localNoise() float64 {
	differences := [][]float64{{1}, {1, -1}, {1, -2, 1}}
	var responses []float64
	for _, orders := range [][2]int{{2, 2}, {1, 1}, {0, 2}, {2, 0}} {
		if found := m.responses(differences[orders[0]], differences[orders[1]]); len(found) > len(responses) {
			responses = found
		}
		if len(responses) >= 200 {
			break
		}
	}
	return median(responses) / normalMedian
}

// responses returns magnitudes of a separable filter, scaled to norm one, on a sample of the windows
// that are whole. It leaves out those that are flat, as where a highlight is clipped, unless most are.
func (m *model) responses(down, across []float64) []float64 {
	image := m.problem.Image
	rows, cols := image.Rows-len(down)+1, image.Cols-len(across)+1
	if rows < 1 || cols < 1 {
		return nil
	}
	var found []float64
	windows := image.Channels * rows * cols
	samples := min(windows, noiseSamples)
	for k := range samples {
		// Each sample has a stretch of its own, and an irregular place in it that no pattern can follow.
		_, jitter := math.Modf(float64(k) * math.Phi)
		lo, hi := k*windows/samples, (k+1)*windows/samples
		at := lo + int(jitter*float64(hi-lo))
		plane, first := image.plane(at/(rows*cols)), at/cols%rows*image.Cols+at%cols
		var sum, squares float64
		whole := true
		for i, a := range down {
			for j, b := range across {
				pixel := first + i*image.Cols + j
				sum, squares, whole = sum+a*b*plane[pixel], squares+a*a*b*b, whole && m.known(pixel)
			}
		}
		if whole {
			found = append(found, math.Abs(sum)/math.Sqrt(squares))
		}
	}
	return found
}
