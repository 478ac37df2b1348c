package tv

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/fft"
)

const (
	// noiseTile is the largest side of the tiles whose spectra are taken, and noiseTiles is the
	// most of them along an axis.
	noiseTile, noiseTiles = 256, 3
	// noiseRings is the number of rings that the spectrum is cut into.
	noiseRings = 10
)

// A periodogram holds windowed power spectra of tiles of a blurred image, on the half plane.
type periodogram struct {
	rows, half int
	tiles      [][]float64
	// expected is the power that the blur leaves of a photo, up to a factor, on the model that a
	// photo's falls as the square of the frequency.
	expected []float64
	rings    [noiseRings][]int
}

// spectralNoise estimates the noise of a blurred image, from the frequencies where the blur leaves
// least of it. JPEG and demosaicing take noise out of the highest ones but leave it in those that
// deblurring amplifies, so each ring is read on its own, and the loudest that is mostly noise counts.
func (m *model) spectralNoise() float64 {
	p := m.periodogram()
	var all []int
	for _, ring := range p.rings {
		all = append(all, ring...)
	}
	noise := p.level(p.quietest(all, 10), func(int) float64 { return 1 })
	// The factor comes from the lowest ring, and rather overrates what the others hold of the photo.
	factor := p.level(p.rings[0], func(at int) float64 { return 1 / p.expected[at] })
	for _, ring := range p.rings[1:] {
		quiet := p.quietest(ring, 4)
		if len(quiet) < 50 {
			continue
		}
		level, signal := p.level(quiet, func(int) float64 { return 1 }), factor*p.expected[quiet[len(quiet)/2]]
		if signal < level/2 {
			noise = max(noise, level-signal)
		}
	}
	return math.Sqrt(noise) * m.scale
}

// quietest returns one part in so many of the frequencies, in the order of their expected power.
func (p *periodogram) quietest(frequencies []int, parts int) []int {
	powers := make([]float64, len(frequencies))
	for i, at := range frequencies {
		powers[i] = p.expected[at]
	}
	slices.Sort(powers)
	var quiet []int
	for _, at := range frequencies {
		if p.expected[at] <= powers[len(powers)/parts] {
			quiet = append(quiet, at)
		}
	}
	slices.SortFunc(quiet, func(a, b int) int { return cmp.Compare(p.expected[a], p.expected[b]) })
	return quiet
}

// level returns the mean of the weighted power at some frequencies, as medians tell it: the power
// of noise has an exponential distribution.
func (p *periodogram) level(frequencies []int, weight func(at int) float64) float64 {
	values, levels := make([]float64, len(frequencies)), make([]float64, len(p.tiles))
	for t, tile := range p.tiles {
		for i, at := range frequencies {
			values[i] = tile[at] * weight(at)
		}
		levels[t] = median(values)
	}
	return median(levels) / math.Ln2
}

// periodogram works in the units of the iteration.
func (m *model) periodogram() *periodogram {
	image := m.problem.Image
	rows, cols := min(image.Rows, noiseTile), min(image.Cols, noiseTile)
	p, plan := &periodogram{rows: rows, half: cols/2 + 1}, fft.NewReal2[float64](rows, cols)
	tile, spectrum := make([]float64, rows*cols), plan.NewSpectrum()
	power := func() []float64 {
		plan.Forward(spectrum, tile)
		values := make([]float64, rows*p.half)
		for at := range values {
			z := plan.At(spectrum, at/p.half, at%p.half)
			values[at] = real(z)*real(z) + imag(z)*imag(z)
		}
		return values
	}
	for i := range rows {
		wrapRow(tile[i*cols:][:cols], m.psf, i, rows)
	}
	p.expect(power(), cols)
	down, across := hann(rows), hann(cols)
	for c := range image.Channels {
		for _, top := range tileStarts(image.Rows, rows) {
			for _, left := range tileStarts(image.Cols, cols) {
				for i := range rows {
					for j, v := range image.row(c, top+i)[left:][:cols] {
						tile[i*cols+j] = (v - m.ranges[c].centre()) / m.scale * down[i] * across[j]
					}
				}
				p.tiles = append(p.tiles, power())
			}
		}
	}
	return p
}

// expect fills in the expected power and the rings, given the power of the blur.
func (p *periodogram) expect(blur []float64, cols int) {
	p.expected = make([]float64, len(blur))
	for at := 1; at < len(blur); at++ {
		k1, k2 := at/p.half, at%p.half
		// The window leaks a sixth of the power to each neighbour, and so fills the blur's notches.
		neighbours := blur[(k1+1)%p.rows*p.half+k2] + blur[(k1+p.rows-1)%p.rows*p.half+k2] +
			blur[k1*p.half+min(k2+1, p.half-1)] + blur[k1*p.half+max(k2-1, 0)]
		down, across := float64(min(k1, p.rows-k1))/float64(p.rows), float64(k2)/float64(cols)
		square := down*down + across*across
		p.expected[at] = max((2*blur[at]+neighbours)/6, 1e-30) / square
		ring := min(int(2*noiseRings*math.Sqrt(square)), noiseRings-1)
		p.rings[ring] = append(p.rings[ring], at)
	}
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
