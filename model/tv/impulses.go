package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// showing returns the model of the same task on another image, for estimates to read.
func (m *model) showing(image Image, missing []bool) *model {
	view := &model{task: m.task, problem: m.problem, psf: m.psf, grid: m.grid, slices: m.slices, impulses: m.impulses}
	view.problem.Image, view.problem.Missing = image, missing
	_ = view.findRanges() // The image is made of checked values.
	view.findLimits()
	return view
}

// around returns the 3×3 pixels about one, repeating the edges.
func (m Image) around(channel, i, j int) (rows [3][3]float64) {
	left, right := max(j-1, 0), min(j+1, m.Cols-1)
	for k := range rows {
		row := m.row(channel, min(max(i+k-1, 0), m.Rows-1))
		rows[k] = [3]float64{row[left], row[j], row[right]}
	}
	return rows
}

func middle(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }

// windowMedian is the middle of the rows' greatest minimum, middle median and least maximum.
func windowMedian(rows [3][3]float64) float64 {
	lo, hi := math.Inf(-1), math.Inf(1)
	var middles [3]float64
	for k, r := range rows {
		lo, hi, middles[k] = max(lo, min(r[0], r[1], r[2])), min(hi, max(r[0], r[1], r[2])), middle(r[0], r[1], r[2])
	}
	return middle(lo, middle(middles[0], middles[1], middles[2]), hi)
}

// eachWindow runs use on a sample of an image's windows that have no NaN.
func (m Image) eachWindow(use func(rows [3][3]float64, median float64)) {
	for at := range spread(len(m.Pixels)) {
		rows := m.around(at/(m.Rows*m.Cols), at/m.Cols%m.Rows, at%m.Cols)
		if median := windowMedian(rows); !math.IsNaN(median) {
			use(rows, median)
		}
	}
}

// impulseHeight returns how far from its window's median a pixel must be to count as an impulse:
// well beyond both the noise and the grain of a picture.
func (m Image) impulseHeight() float64 {
	var distances, medians []float64
	m.eachWindow(func(rows [3][3]float64, median float64) {
		distances, medians = append(distances, math.Abs(rows[1][1]-median)), append(medians, median)
	})
	if len(medians) == 0 {
		return math.Inf(1)
	}
	median(medians)
	return max(8*median(distances), (medians[len(medians)*95/100]-medians[len(medians)*5/100])/5)
}

// withoutImpulses returns the model of the image in which medians replace them. It notes their share.
func (m *model) withoutImpulses() *model {
	image := m.problem.Image
	if m.task == inpainting {
		image = m.filledIn()
	}
	height, calm, counts := image.impulseHeight(), newImage(image.Rows, image.Cols, image.Channels), make([]float64, image.Rows*image.Channels)
	parallel.For(len(counts), func(line int) {
		channel, i := line/image.Rows, line%image.Rows
		out := calm.row(channel, i)
		for j, v := range image.row(channel, i) {
			if out[j] = windowMedian(image.around(channel, i, j)); math.Abs(v-out[j]) > height {
				counts[line]++
			} else {
				out[j] = v
			}
		}
	})
	m.impulses = simd.Sum(counts) / float64(len(image.Pixels))
	return m.showing(calm, m.problem.Missing)
}

// impulseLambda returns the weight of the absolute misfit. Without a blur, TV removes a lone pixel of
// any height if λ is under 2 + √2, and the larger clumps that denser impulses form if it is less.
func (m *model) impulseLambda(noise, fine float64) float64 {
	lambda := max(2.6-2.3*math.Sqrt(m.impulses), 1) * math.Sqrt(m.stiffness())
	if !m.separate {
		lambda /= math.Pow(float64(m.channels), 0.35)
	}
	if m.task == deblurring {
		lambda /= math.Pow(simd.SumSquares(m.psf.Weights), 0.9-min(m.impulses, 0.5))
	}
	// For the noise that is left, the pull should be that of a Gaussian misfit at a typical error.
	pull := m.gaussianLambda(noise, fine) * max(noise, 0.005*m.contrast())
	return min(lambda, max(0.8*pull, m.stiffness()))
}

// loneImpulses returns the share of pixels that stand far out, and alone in their window.
func (m *model) loneImpulses() float64 {
	image := m.problem.Image
	height := image.impulseHeight()
	var lone, all float64
	image.eachWindow(func(rows [3][3]float64, median float64) {
		far, own := 0, math.Abs(rows[1][1]-median)
		for k := range 9 {
			if math.Abs(rows[k/3][k%3]-median) > own/4 {
				far++
			}
		}
		if all++; own > height && far == 1 {
			lone++
		}
	})
	if lone < 12 {
		return 0
	}
	return lone / all
}

// suggestNoiseModel notes if the content plainly has other noise than Gaussian.
func (m *model) suggestNoiseModel(content *model) {
	switch {
	case m.task != inpainting && content.loneImpulses() > 0.003:
		m.note("many lone pixels stand far out from their neighbours, as dead or hot ones do; the impulse noise model removes them")
	case !m.problem.LinearLight && content.looksCounted():
		m.note("the noise grows with the brightness, as that of counts does; the poisson noise model allows for that")
	}
}
