package tv

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// leastNoise keeps λ finite for a clean picture. It is relative to the contrast.
const leastNoise = 0.002

// chooseLambda sets the automatic weight, and the estimate of the noise behind it. The rules are
// stated for a contrast of one, so scaling the pixels scales the result and changes nothing else.
func (m *model) chooseLambda() {
	seen := cmp.Or(m.calm, m)
	content, padding := seen.withoutPadding()
	noise, fine := content.estimateNoise()
	if padding > 0 && noise > 0 {
		m.note("%.0f%% of the image is constant padding, which the estimate of the noise leaves out", 100*padding)
	}
	// variance turns a weight for Gaussian noise into one for the misfit that is used.
	variance := 1.0
	switch m.problem.NoiseModel {
	case PoissonNoise:
		m.gain, variance = cmp.Or(m.problem.Gain, content.estimateGain()), content.meanCount()
		noise = math.Sqrt(m.gain * variance)
		if fine = noise; m.task == deblurring && m.slices == 1 {
			variance *= 0.7
		}
	case GaussianNoise:
		m.suggestNoiseModel(content)
	case ImpulseNoise:
		m.noise, m.lambda = noise, content.impulseLambda(noise, fine)
		return
	}
	m.noise, m.lambda = noise, variance*content.gaussianLambda(noise, fine)
	if sources, sky, skyNoise := content.pointSources(); sources > 0 {
		least := content.sourceLambda(skyNoise)
		if m.problem.NoiseModel == PoissonNoise {
			least *= sky
		}
		if least > m.lambda {
			m.note("the image shows %d point sources on a flat sky, so lambda is raised from %.3g to keep the faint ones", sources, m.lambda)
			m.lambda = least
		}
		if m.problem.NoiseModel == GaussianNoise {
			m.noise = skyNoise
		}
	}
	m.lambda = min(max(m.lambda, 1/largestValue), largestValue)
}

func (m *model) note(format string, values ...any) {
	m.notes = append(m.notes, fmt.Sprintf(format, values...))
}

// estimateNoise returns the standard deviation of the noise, and the part that the finest filter sees.
func (m *model) estimateNoise() (noise, fine float64) {
	if m.task == deblurring && m.slices == 1 && m.problem.NoiseModel != ImpulseNoise {
		noise = m.spectralNoise()
		return noise, noise
	}
	if fine = m.localNoise(1); m.task != denoising {
		return fine, fine
	}
	// JPEG and demosaicing make neighbours' noise alike, which hides it from the finest filter.
	// More of the picture gets through a coarser one, so that counts only if it is well above.
	coarse := m.localNoise(2)
	return max(fine, min(coarse, 1.4*coarse-0.9*fine)), fine
}

func (m *model) gaussianLambda(noise, fine float64) (lambda float64) {
	contrast, sharing := m.contrast(), 0.25
	switch m.task {
	case deblurring: // The floor stands for the error in a measured kernel.
		lambda = 0.65 * math.Pow(max(noise/contrast, 0.005), -1.5) / math.Pow(simd.SumSquares(m.psf.Weights), 0.25)
	case denoising: // A picture with more detail takes less smoothing, and noise in clumps takes more.
		level := max(noise/contrast, leastNoise)
		lambda = math.Pow(max(m.detail()/contrast/level, 1), 0.6) * math.Pow(max(fine/contrast, leastNoise)/level, 0.2) / level
		lambda, sharing = lambda*math.Sqrt(m.stiffness()), 0.4
	case inpainting: // The known pixels of a clean photo should stay as they are, grain and all.
		const grain = 0.01
		level := math.Sqrt(max((noise/contrast-grain)*(noise/contrast+grain), 0))
		lambda = 0.87 * math.Pow(max(level, leastNoise), -1.35)
	}
	if !m.separate { // Coupled channels share their edges, which makes the same TV weaker.
		lambda /= math.Pow(float64(m.channels), sharing)
	}
	if m.problem.Prior == TGV {
		lambda *= m.tgvShare()
	}
	return lambda / contrast
}

// tgvShare returns TGV's weight over TV's. It can smooth even slopes harder than TV, at no cost, but not
// texture. Where there are only such slopes, a wide filter finds no more noise than the finest, and
// the picture's detail is that of a few edges.
func (m *model) tgvShare() float64 {
	const usual, textured = 0.88, 1.08
	wide := min(max(min(m.rows/m.slices, m.cols)/20, 2), 8) // Most windows must fit between the edges.
	fine := m.localNoise(1)
	if m.task != denoising || fine == 0 {
		return usual
	}
	forSlopes := interval{0.7, usual}.clip(usual * math.Pow(m.detail()/fine, -0.2))
	texture := unitBox.clip((m.localNoise(wide)/fine - 1) / (textured - 1))
	return forSlopes + (1-forSlopes)*texture
}

// stiffness returns the TV of a lone pixel, over what it is in a single image.
func (m *model) stiffness() float64 {
	weights := m.problem.Stack.weights()
	if m.slices == 1 {
		weights[alongSlices] = 0
	}
	return (simd.Sum(weights[:]) + math.Sqrt(simd.SumSquares(weights[:]))) / (2 + math.Sqrt2)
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
