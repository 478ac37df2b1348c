package tv

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/simd"
)

// chooseLambda returns the automatic weight, and the estimate of the noise behind it. The rules are
// stated for a contrast of one, so scaling the pixels scales the result and changes nothing else.
func (m *model) chooseLambda() (lambda, noise float64) {
	contrast := m.contrast()
	switch m.task {
	case deblurring: // The floor stands for the error in a measured kernel.
		noise = m.spectralNoise()
		lambda = 0.65 * math.Pow(max(noise/contrast, 0.005), -1.5) / math.Pow(simd.SumSquares(m.psf.Weights), 0.25)
	case denoising:
		// JPEG and demosaicing make neighbours' noise alike, which hides it from the finest filter.
		// More of the picture gets through a coarser one, so that counts only if it is well above.
		fine, coarse := m.localNoise(1), m.localNoise(2)
		noise = max(fine, min(coarse, 1.4*coarse-0.9*fine))
		lambda = denoisingLambda(noise / contrast)
	case inpainting: // The known pixels of a clean photo should stay as they are, grain and all.
		const grain = 0.01
		noise = m.localNoise(1)
		lambda = 1.5 * denoisingLambda(math.Sqrt(max((noise/contrast-grain)*(noise/contrast+grain), 0)))
	}
	if !m.separate { // Coupled channels share their edges, which makes the same TV weaker.
		lambda /= math.Pow(float64(m.channels), 0.25)
	}
	return lambda / contrast, noise
}

func denoisingLambda(noise float64) float64 { return 0.58 * math.Pow(max(noise, 0.002), -1.35) }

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
