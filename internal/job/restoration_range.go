package job

import (
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/model/tv"
)

// sampledMedian returns the median of up to some thousands of count values, without NaN. That of none is zero.
func sampledMedian(count int, value func(k int) float64) float64 {
	var sample []float64
	for k := 0; k < count; k += count/4099 | 1 {
		if v := value(k); !math.IsNaN(v) {
			sample = append(sample, v)
		}
	}
	if len(sample) == 0 {
		return 0
	}
	slices.Sort(sample)
	return sample[len(sample)/2]
}

// beyondBox returns a value's distance from [0, 1].
func beyondBox(v float64) float64 { return max(-v, v-1, 0) }

// leavesBox reports whether more lies outside [0, 1] than noise, a marker such as −9999, or impulses
// would explain, and returns the range of the pixels.
func leavesBox(p tv.Problem) (leaves bool, lo, hi float64) {
	const run, fewest, loudest = 16, 3, 0.75 // No picture in the box has louder noise.
	pixels, size := p.Image.Pixels, max(p.Image.Rows*p.Image.Cols, 1)
	if !slices.ContainsFunc(pixels, func(v float64) bool { return v < 0 || v > 1 }) {
		return false, 0, 1
	}
	at := func(k int) float64 {
		if len(p.Missing) == size && p.Missing[k%size] {
			return math.NaN()
		}
		return pixels[k]
	}
	noise := sampledMedian(len(pixels)-1, func(k int) float64 { return math.Abs(at(k+1) - at(k)) }) / 0.954
	lo, hi = math.Inf(1), math.Inf(-1)
	var peaks []float64 // distinct values far outside
	runs, outside := 0, 0
	for first := 0; first < len(pixels); first += run {
		known, far := 0, 0
		for k := first; k < min(first+run, len(pixels)); k++ {
			v := at(k)
			if math.IsNaN(v) {
				continue
			}
			if known, lo, hi = known+1, min(lo, v), max(hi, v); beyondBox(v) > noise/2 {
				far++
			}
			if len(peaks) < fewest && beyondBox(v) > 6*noise+0.05 && !slices.Contains(peaks, v) {
				peaks = append(peaks, v)
			}
		}
		// Noise about black or white takes a third of a run so far out, and hardly ever three quarters.
		if runs++; 4*far > 3*known && (known >= run/2 || len(pixels) < run) {
			outside++
		}
	}
	return 100*outside > runs || noise > loudest && hi-lo > 2 || len(peaks) == fewest && p.NoiseModel != tv.ImpulseNoise, lo, hi
}

// fitRange drops the box for pixels that plainly are not in it, and raises negative counts to zero.
func fitRange(p *tv.Problem, keepBox bool) (notes []string, err error) {
	if p.NoiseModel == tv.PoissonNoise {
		notes = clipCounts(p)
	}
	if !p.LinearLight && (p.NoBox || keepBox || p.NoiseModel == tv.PoissonNoise) {
		return notes, nil
	}
	switch leaves, lo, hi := leavesBox(*p); {
	case leaves && p.LinearLight && (lo < -1 || hi > 2):
		return nil, fmt.Errorf("--linear-light is for pixels from 0 to 1, and these range from %.4g to %.4g", lo, hi)
	case leaves && !p.NoBox && !keepBox && p.NoiseModel != tv.PoissonNoise:
		p.NoBox = true
		notes = append(notes, fmt.Sprintf("the pixels range from %.4g to %.4g, so the result is not held between 0 and 1, "+
			"as with --no-box; --no-box=false holds it", lo, hi))
	}
	return notes, nil
}

func clipCounts(p *tv.Problem) (notes []string) {
	pixels, negative := p.Image.Pixels, 0
	for k, v := range pixels {
		if v < 0 {
			if negative++; negative == 1 {
				p.Image.Pixels = slices.Clone(pixels)
			}
			p.Image.Pixels[k] = 0
		}
	}
	if negative > 0 {
		notes = append(notes, fmt.Sprintf("%d negative pixels are taken as counts of zero; if a background was taken off, "+
			"add it back and give it as --background", negative))
	}
	return notes
}
