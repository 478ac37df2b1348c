package picture

import (
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
)

// Spacing is the size of a voxel.
type Spacing = nd.Spacing

// Depth returns the number of slices, which is 1 for a single image.
func (p *Picture) Depth() int { return max(p.Slices, 1) }

// Slice returns one slice of a stack as a single image. It may share its pixels with p.
func (p *Picture) Slice(z int) *Picture {
	size := p.Rows * p.Cols
	slice := p.With(p.Pixels[z*size:][:size:size])
	for c := 1; c < p.Channels; c++ {
		slice.Pixels = append(slice.Pixels, p.Plane(c)[z*size:][:size]...)
	}
	if slice.Slices = 0; p.Alpha != nil {
		slice.Alpha = p.Alpha[z*size:][:size]
	}
	return slice
}

// Stack returns a stack of the given pixels that is otherwise like p, without its alpha.
func (p *Picture) Stack(pixels []float64, depth, channels int) *Picture {
	stack := p.With(pixels)
	stack.Slices, stack.Channels, stack.Alpha, stack.channelAxis = depth, channels, nil, p.channelAxis && channels == p.Channels
	return stack
}

// AsMask returns p as marks of 0 and 1, which TIFF stores as black and white.
func (p *Picture) AsMask(path string) *Picture {
	other := *p
	other.Native, other.Deep, other.Sample, other.float = IsFITS(path), false, nd.Sample{}, false
	return &other
}

// Interval returns the seconds between slices, or 0 if the file does not say.
func (p *Picture) Interval() float64 { return p.axes.Interval }

// White returns the factor that takes Pixels back to the file's own numbers, such as a camera's counts.
func (p *Picture) White() float64 {
	switch {
	case p.Native:
		return 1
	case p.Sample.Bits > 0:
		return float64(int(1)<<p.Sample.Bits - 1)
	case p.Deep:
		return 1<<16 - 1
	}
	return 1<<8 - 1
}

// AsFloat returns a picture that TIFF stores in floats, as the file's own numbers: not rounded and not clipped.
func (p *Picture) AsFloat() *Picture {
	other := *p
	other.float = true
	return &other
}

// needsFloats reports whether samples from black to white would spoil p. An array of one image
// that keeps to that range is taken for a photo.
func (p *Picture) needsFloats() bool {
	return p.float || (p.Native && (p.Sample.Bits > 0 || p.Slices > 0 || p.leavesUnitRange()))
}

func (p *Picture) leavesUnitRange() bool {
	const halfLevel = 0.5 / math.MaxUint8
	return slices.ContainsFunc(p.Pixels, func(v float64) bool { return !(v >= -halfLevel && v <= 1+halfLevel) })
}

// floats returns the narrowest type of float that is as precise as the file's numbers, and holds the pixels.
func (p *Picture) floats() nd.Sample {
	const exactBits = 24
	tooLarge := func(v float64) bool { return math.Abs(v)*p.White() > math.MaxFloat32 }
	if p.Sample.Bits == 64 || (!p.Sample.Float && p.Sample.Bits > exactBits) || slices.ContainsFunc(p.Pixels, tooLarge) {
		return nd.Sample{Bits: 64, Float: true}
	}
	return nd.Sample{Bits: 32, Float: true}
}

// dropInfinities makes them missing, which is what a division by a dead pixel means.
func (p *Picture) dropInfinities() {
	count := 0
	for k := 0; p.Native && k < len(p.Pixels); k++ {
		if math.IsInf(p.Pixels[k], 0) {
			p.Pixels[k], count = math.NaN(), count+1
		}
	}
	if count > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("%d infinite values are taken as missing", count))
	}
}
