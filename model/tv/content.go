package tv

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// withoutPadding returns the model of what lies within constant padding, such as a frame or the
// corners of a turned picture, and the padding's share. A row's padding is the run at either end
// that equals the first corner in all channels, or the last.
func (m *model) withoutPadding() (content *model, share float64) {
	const leastRun, leastShare, leastSide = 4, 0.05, 16
	image := m.problem.Image
	size := image.Rows * image.Cols
	isPadding := func(pixel, corner int) bool {
		for c := range image.Channels {
			if image.Pixels[c*size+pixel] != image.Pixels[c*size+corner] {
				return false
			}
		}
		return true
	}
	run := func(from, direction int) (length int) {
		for _, corner := range []int{0, size - 1} {
			for length = 0; length < image.Cols && isPadding(from+direction*length, corner); length++ {
			}
			if length >= leastRun {
				return length
			}
		}
		return 0
	}
	spans, top, bottom, left, right, inside := make([][2]int, image.Rows), image.Rows, 0, image.Cols, 0, 0
	for i := range spans {
		lo, hi := run(i*image.Cols, 1), image.Cols-run((i+1)*image.Cols-1, -1)
		if spans[i] = [2]int{lo, hi}; lo < hi {
			top, bottom, left, right, inside = min(top, i), i+1, min(left, lo), max(right, hi), inside+hi-lo
		}
	}
	share = 1 - float64(inside)/float64(size)
	if share < leastShare || min(bottom-top, right-left) < leastSide || m.darkIsData() {
		return m, 0
	}
	missing := make([]bool, 0, (bottom-top)*(right-left))
	for i := top; i < bottom; i++ {
		for j := left; j < right; j++ {
			missing = append(missing, j < spans[i][0] || j >= spans[i][1] || !m.known(i*image.Cols+j))
		}
	}
	if !slices.Contains(missing, false) {
		return m, 0
	}
	return m.showing(image.crop(top, left, bottom-top, right-left), missing), share
}

// darkIsData reports whether runs of zeros are to be expected, because the counts are few.
func (m *model) darkIsData() bool {
	return m.problem.NoiseModel == PoissonNoise && m.meanCount() < m.estimateGain()
}

// pointSources counts the small peaks of an image that is otherwise flat, as a field of stars or of beads
// is. It also returns the level and the noise of that sky. The count is zero for any other image.
func (m *model) pointSources() (count int, sky, noise float64) {
	const fewest, height, flat, farthest, speckled = 3, 3, 1.4, 24, 0.02
	image := m.problem.Image
	reach := 5 // from a peak to the sky
	if m.task == deblurring {
		reach = max(reach, int(1.2/math.Sqrt(slices.Max(m.psf.Weights))))
		reach = min(reach, max(m.psf.Cols, 5))
	}
	lag := min(farthest, image.Cols/4)
	if m.task == inpainting || min(image.Rows, image.Cols) < 4*reach {
		return 0, 0, 0
	}
	var levels, distances []float64
	for at := range spread(len(image.Pixels) - lag*(image.Cols+1)) {
		if v := image.Pixels[at]; m.known(at % (image.Rows * image.Cols)) {
			levels, distances = append(levels, v), append(distances, math.Abs(v-image.Pixels[at+lag*(image.Cols+1)]))
		}
	}
	// In noise alone, four fifths of the distances are under 1.81σ.
	slices.Sort(distances)
	if noise = m.localNoise(1); noise == 0 || len(distances) == 0 || distances[len(distances)*4/5] > flat*1.81*noise {
		return 0, 0, 0
	}
	for c := range image.Channels {
		for i := reach; i < image.Rows-reach; i++ {
			row := image.row(c, i)
			for j := reach; j < image.Cols-reach; j++ {
				if row[j]-max(row[j-reach], row[j+reach]) > height*noise && image.isPeak(c, i, j, reach, height*noise) {
					count++
				}
			}
		}
	}
	if count < fewest || m.loneImpulses() > speckled {
		return 0, 0, 0
	}
	return count, median(levels), noise
}

// isPeak reports whether a pixel is the brightest of its window, whose mean is higher than a ring about it.
func (m Image) isPeak(channel, i, j, reach int, height float64) bool {
	var mean float64
	rows := m.around(channel, i, j)
	for k := range 9 {
		if rows[k/3][k%3] > rows[1][1] {
			return false
		}
		mean += rows[k/3][k%3] / 9
	}
	for k := range 9 {
		if k != 4 && mean-m.row(channel, i+(k/3-1)*reach)[j+(k%3-1)*reach] < height {
			return false
		}
	}
	return true
}

// sourceLambda returns the least weight at which faint point sources keep their flux. TV takes about
// 3/(λ‖k‖²) of it, and one that can just be made out has 10σ/‖k‖.
func (m *model) sourceLambda(noise float64) float64 {
	width := 2.5
	if m.task == deblurring {
		width = max(width, 1/math.Sqrt(simd.SumSquares(m.psf.Weights)))
	}
	return m.stiffness() * width / noise
}
