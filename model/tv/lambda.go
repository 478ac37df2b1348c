package tv

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// leastNoise keeps λ finite for a clean picture. It is relative to the contrast.
const leastNoise = 0.002

// chooseLambda returns the automatic weight, and the estimate of the noise behind it. The rules are
// stated for a contrast of one, so scaling the pixels scales the result and changes nothing else.
func (m *model) chooseLambda() (lambda, noise float64) {
	contrast, sharing := m.contrast(), 0.25
	switch m.task {
	case deblurring: // The floor stands for the error in a measured kernel.
		noise = m.spectralNoise()
		lambda = 0.65 * math.Pow(max(noise/contrast, 0.005), -1.5) / math.Pow(simd.SumSquares(m.psf.Weights), 0.25)
	case denoising:
		// JPEG and demosaicing make neighbours' noise alike, which hides it from the finest filter.
		// More of the picture gets through a coarser one, so that counts only if it is well above.
		fine, coarse := m.localNoise(1), m.localNoise(2)
		noise, sharing = max(fine, min(coarse, 1.4*coarse-0.9*fine)), 0.4
		// A picture with more detail takes less smoothing, and noise in clumps takes more.
		level := max(noise/contrast, leastNoise)
		lambda = math.Pow(max(m.detail()/contrast/level, 1), 0.6) * math.Pow(max(fine/contrast, leastNoise)/level, 0.2) / level
	case inpainting: // The known pixels of a clean photo should stay as they are, grain and all.
		const grain = 0.01
		noise = m.localNoise(1)
		level := math.Sqrt(max((noise/contrast-grain)*(noise/contrast+grain), 0))
		lambda = 0.87 * math.Pow(max(level, leastNoise), -1.35)
	}
	if !m.separate { // Coupled channels share their edges, which makes the same TV weaker.
		lambda /= math.Pow(float64(m.channels), sharing)
	}
	return lambda / contrast, noise
}

// detail returns the root mean square slope of the image at half its size. That of white noise
// alone is the noise's standard deviation.
func (m *model) detail() float64 {
	image := m.problem.Image
	down, across := min(1, image.Rows/2), min(1, image.Cols/2) // 0 along a side of one pixel
	half := func(n int) int { return max(1, n/2) }
	above := make([]float64, half(image.Cols))
	var squares float64
	for c := range m.channels {
		for i := range half(image.Rows) {
			upper, lower := image.row(c, 2*i), image.row(c, 2*i+down)
			for j := range above {
				mean := (upper[2*j] + upper[2*j+across] + lower[2*j] + lower[2*j+across]) / (4 * m.scale)
				if i > 0 {
					squares += (mean - above[j]) * (mean - above[j])
				}
				if j > 0 {
					squares += (mean - above[j-1]) * (mean - above[j-1])
				}
				above[j] = mean
			}
		}
	}
	return m.scale * math.Sqrt(squares/float64(m.channels*half(image.Rows)*len(above)))
}

// contrast returns five standard deviations of the known pixels, which is about one for a
// well-exposed photo.
func (m *model) contrast() float64 {
	image := m.problem.Image
	var variance float64
	for c, r := range m.ranges {
		var count, sum, squares float64
		for pixel, v := range image.plane(c) {
			if m.known(pixel) {
				v = (v - r.centre()) / m.scale
				count, sum, squares = count+1, sum+v, squares+v*v
			}
		}
		variance += max(squares/count-sum*sum/(count*count), 0) / float64(m.channels)
	}
	return m.scale * max(5*math.Sqrt(variance), 0.01)
}

// median reorders values. That of none is zero.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
