package everyday

import (
	"math"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/linop"
)

// phantom returns a disc and a bar in a shaded ellipse, on black.
func phantom(side int) *array.Array {
	return matrix(side, side, func(i, j int) float64 {
		y, x := 2*float64(i)/float64(side-1)-1, 2*float64(j)/float64(side-1)-1
		switch {
		case math.Hypot(x+0.25, y+0.3) < 0.25:
			return 1
		case math.Abs(x-0.15) < 0.3 && math.Abs(y-0.35) < 0.18:
			return 0.2
		}
		return (0.5 + 0.2*x) * oneIf(math.Hypot(x/0.75, y/0.9) < 1)
	})
}

// projections returns parallel rays, for which each pixel is shared between the two nearest detectors.
func (r source) projections() files {
	const side, angles, detectors = 32, 12, 46
	rays := matrix(angles*detectors, side*side, func(ray, pixel int) float64 {
		sin, cos := math.Sincos(math.Pi * (float64(ray/detectors) + 0.5) / angles)
		y, x := float64(pixel/side)-(side-1)/2.0, float64(pixel%side)-(side-1)/2.0
		return max(1-math.Abs(x*cos+y*sin+(detectors-1)/2.0-float64(ray%detectors)), 0)
	})
	return files{"rays.mtx": compressed(rays), "sinogram.npy": r.noisy(times(rays, phantom(side)), 0.1)}
}

// kSpace returns the lowest lines of an image's Fourier transform, and some others.
func (r source) kSpace() files {
	const side = 32
	lines := r.coins(side, 1, 0.2)
	sampled := matrix(side, side, func(i, _ int) float64 { return max(lines.Data[i], oneIf(min(i, side-i) < 3)) })
	var places []int
	for k, kept := range sampled.Data {
		if kept != 0 {
			places = append(places, k)
		}
	}
	samples := r.noisy(list(make([]float64, 2*len(places))...), 0.01)
	exact := make([]float64, len(samples.Data))
	linop.PartialFFT(places, side, side).Apply(exact, phantom(side).Data)
	for k := range exact {
		samples.Data[k] += exact[k]
	}
	return files{"sampled.npy": sampled, "samples.npy": {Shape: []int{len(places)}, Complex: true, Data: samples.Data}}
}
