package tv

import (
	"iter"
	"math"
	"slices"
)

const (
	// noiseSamples is how many windows an estimate reads, for an error of about two percent, and
	// enoughWindows is how many it needs.
	noiseSamples, enoughWindows = 1 << 13, 200
	// normalMedian is the median magnitude of a standard normal number.
	normalMedian = 0.6744897501960817
)

// A patch is what a small window of one channel shows. In white noise its first two numbers are independent.
type patch struct {
	mean     float64
	response float64 // the magnitude of a filter of norm one that a photo hardly passes
	activity float64 // the rest of the window's variation
	headroom float64 // from the window's mean to the nearer end of the channel's range
}

// windows returns a sample of the patches. Their filter is a difference of the highest order for which
// enough windows have all their pixels, which are spacing apart.
func (m *model) windows(spacing int) (patches []patch) {
	differences := [][]float64{{1}, {1, -1}, {1, -2, 1}}
	for _, orders := range [][2]int{{2, 2}, {1, 1}, {0, 2}, {2, 0}} {
		if found := m.patches(differences[orders[0]], differences[orders[1]], spacing); len(found) > len(patches) {
			patches = found
		}
		if len(patches) >= enoughWindows {
			break
		}
	}
	return patches
}

// localNoise estimates the noise from the median response in the calmer half of the windows.
func (m *model) localNoise(spacing int) float64 {
	patches := m.windows(spacing)
	// Flat windows are clipped highlights and shadows, unless the image is a drawing without noise.
	all := len(patches)
	if patches = slices.DeleteFunc(patches, func(p patch) bool { return p.response == 0 && p.activity == 0 }); 3*len(patches) < all {
		return 0
	}
	// Clipping hides up to four tenths of the noise, and makes its windows the calmest.
	noise, count := calmNoise(patches), len(patches)
	if patches = slices.DeleteFunc(patches, func(p patch) bool { return p.headroom < 2*noise }); 4*len(patches) < count {
		return noise
	}
	return min(calmNoise(patches), noise/0.6)
}

func calmNoise(patches []patch) float64 {
	values := make([]float64, len(patches))
	for i, p := range patches {
		values[i] = p.activity
	}
	calm, responses := median(values), values[:0]
	for _, p := range patches {
		if p.activity <= calm {
			responses = append(responses, p.response)
		}
	}
	return median(responses) / normalMedian
}

// spread yields up to noiseSamples of the indices under count. Each has a stretch of its own, and an
// irregular place in it that no pattern can follow.
func spread(count int) iter.Seq[int] {
	return func(yield func(int) bool) {
		samples := min(count, noiseSamples)
		for k := range samples {
			_, jitter := math.Modf(float64(k) * math.Phi)
			lo, hi := k*count/samples, (k+1)*count/samples
			if !yield(lo + int(jitter*float64(hi-lo))) {
				return
			}
		}
	}
}

// patches applies a separable filter to a sample of the windows, and leaves out those with holes.
func (m *model) patches(down, across []float64, spacing int) (found []patch) {
	image := m.problem.Image
	rows, cols := image.Rows-spacing*(len(down)-1), image.Cols-spacing*(len(across)-1)
	if rows < 1 || cols < 1 {
		return nil
	}
	for at := range spread(image.Channels * rows * cols) {
		channel, first := at/(rows*cols), at/cols%rows*image.Cols+at%cols
		plane, span, size := image.plane(channel), m.ranges[channel], float64(len(down)*len(across))
		var response, norm, sum, squares float64
		whole := true
		for i, a := range down {
			for j, b := range across {
				pixel := first + spacing*(i*image.Cols+j)
				v := plane[pixel] - plane[first]
				response, norm, sum, squares, whole = response+a*b*v, norm+a*a*b*b, sum+v, squares+v*v, whole && m.known(pixel)
			}
		}
		if whole {
			response = math.Abs(response) / math.Sqrt(norm)
			mean := plane[first] + sum/size
			found = append(found, patch{mean, response, squares - sum*sum/size - response*response, min(mean-span.lo, span.hi-mean)})
		}
	}
	return found
}
