// Package picture reads and writes still images and stacks of them, as planes of numbers.
package picture

import (
	"image"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/fits"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/tiff"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Picture is an upright image.
type Picture struct {
	// Channels is 1 for grey, and 3 for red, green and blue. An array may have any number.
	Rows, Cols, Channels int
	// Slices is the depth of a stack, and 0 for a single image.
	Slices int
	// Pixels holds a plane for each channel and slice: Pixels[((c*Depth()+z)*Rows+i)*Cols+j]. Unless
	// Native is set, black is 0 and white is 1. The colours are not multiplied by Alpha.
	Pixels []float64
	// Alpha is the opacity of each pixel, out of 65535. It is nil if all are opaque.
	Alpha []uint16
	// Deep says that the samples have over 8 bits.
	Deep bool
	// Native says that Pixels are the file's own numbers, which have no black and no white: those of
	// an array, of FITS, and of TIFF with floats, signed integers or over 16 bits. They may be NaN.
	Native bool
	// Sample is the type of the file's numbers, where it is not what Deep says.
	Sample nd.Sample
	// Spacing is the size of a voxel, as far as the file states it.
	Spacing Spacing
	// Skipped is the number of slices that Read left out, and that ReadStack would read.
	Skipped int
	// Lossy says that the file's compression has changed the samples.
	Lossy bool
	// Notes are things about the file that the user should know.
	Notes []string

	// profile is the ICC profile that says what the colours mean.
	profile []byte
	// channelAxis says that the picture came from an array of three axes, and goes back to one.
	channelAxis bool
	// float asks for floats, in a format that has them.
	float bool
	// axes and header are what a TIFF or a FITS output repeats of the input.
	axes   tiff.Axes
	header *fits.Header
}

// New returns a black picture.
func New(rows, cols, channels int) *Picture {
	return &Picture{Rows: rows, Cols: cols, Channels: channels, Pixels: make([]float64, rows*cols*channels)}
}

// With returns a picture that has the given pixels, and all else of p.
func (p *Picture) With(pixels []float64) *Picture {
	other := *p
	other.Pixels = pixels
	return &other
}

// Plane returns one channel, by slices and rows.
func (p *Picture) Plane(c int) []float64 {
	size := p.Depth() * p.Rows * p.Cols
	return p.Pixels[c*size:][:size]
}

func (p *Picture) row(c, i int) []float64 { return p.Plane(c)[i*p.Cols:][:p.Cols] }

// Grey returns the luma of a colour picture, by the weights of BT.601, or else its first channel.
func (p *Picture) Grey() *Picture {
	grey := p.With(p.Plane(0))
	grey.Channels = 1
	if p.Channels == 3 {
		grey.Pixels, grey.profile = slices.Clone(grey.Pixels), nil
		green, blue := p.Plane(1), p.Plane(2)
		for k, red := range grey.Pixels {
			grey.Pixels[k] += 0.587*(green[k]-red) + 0.114*(blue[k]-red)
		}
	}
	return grey
}

// Abs replaces each sample by its magnitude, and returns p.
func (p *Picture) Abs() *Picture {
	for k, v := range p.Pixels {
		p.Pixels[k] = math.Abs(v)
	}
	return p
}

// PSNR returns the peak signal-to-noise ratio, in decibels, against a picture of the same size.
func (p *Picture) PSNR(truth *Picture) float64 {
	return 10 * math.Log10(float64(len(p.Pixels))/simd.SquaredDistance(p.Pixels, truth.Pixels))
}

// Level rounds v, a sample from 0 to 1, to a whole number from 0 to top. NaN is black.
func Level(v, top float64) uint16 {
	if !(v > 0) {
		return 0
	}
	return uint16(min(v, 1)*top + 0.5)
}

// A Layout says how a file stores a row: the samples of each pixel together, and big-endian.
type Layout struct {
	// Channels is 1 or 3. A grey picture's plane is repeated to fill three.
	Channels    int
	Alpha, Deep bool
}

// layout loses nothing of p.
func (p *Picture) layout() Layout { return Layout{p.Channels, p.Alpha != nil, p.Deep} }

func (l Layout) samples() int {
	if l.Alpha {
		return l.Channels + 1
	}
	return l.Channels
}

func (l Layout) sampleBytes() int {
	if l.Deep {
		return 2
	}
	return 1
}

// PixelBytes returns the size of a pixel.
func (l Layout) PixelBytes() int { return l.samples() * l.sampleBytes() }

// PackRow writes row i to dst in the given layout.
func (p *Picture) PackRow(dst []byte, i int, l Layout) {
	stride := l.PixelBytes()
	for c := range l.Channels {
		out, row := dst[c*l.sampleBytes():], p.row(min(c, p.Channels-1), i)
		if !l.Deep {
			for j, v := range row {
				out[j*stride] = byte(Level(v, math.MaxUint8))
			}
			continue
		}
		for j, v := range row {
			level := Level(v, math.MaxUint16)
			out[j*stride], out[j*stride+1] = byte(level>>8), byte(level)
		}
	}
	if !l.Alpha {
		return
	}
	out := dst[l.Channels*l.sampleBytes():]
	for j := range p.Cols {
		opacity := uint16(math.MaxUint16)
		if p.Alpha != nil {
			opacity = p.Alpha[i*p.Cols+j]
		}
		if out[j*stride] = byte(opacity >> 8); l.Deep {
			out[j*stride+1] = byte(opacity)
		}
	}
}

// UnpackRow sets the colours of row i from src, whose layout has as many channels as p.
func (p *Picture) UnpackRow(i int, src []byte, l Layout) {
	for c := range p.Channels {
		unpack(p.row(c, i), src[c*l.sampleBytes():], l.PixelBytes(), l.Deep)
	}
}

// Image returns the picture in 8 bits a sample.
func (p *Picture) Image() image.Image {
	bounds := image.Rect(0, 0, p.Cols, p.Rows)
	if p.Channels == 1 && p.Alpha == nil {
		return &image.Gray{Pix: p.Pack(Layout{Channels: 1}), Stride: p.Cols, Rect: bounds}
	}
	pix := p.Pack(Layout{Channels: 3, Alpha: true})
	if p.Alpha == nil {
		return &image.RGBA{Pix: pix, Stride: 4 * p.Cols, Rect: bounds}
	}
	return &image.NRGBA{Pix: pix, Stride: 4 * p.Cols, Rect: bounds}
}

// Pack returns all rows in the given layout.
func (p *Picture) Pack(l Layout) []byte {
	stride := p.Cols * l.PixelBytes()
	pix := make([]byte, p.Rows*stride)
	inBands(p.Rows, p.Cols, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p.PackRow(pix[i*stride:], i, l)
		}
	})
	return pix
}

// bandPixels is the least number of pixels that is worth a thread.
const bandPixels = 1 << 17

// inBands calls body, on several threads, for ranges of rows that together cover an image.
func inBands(rows, cols int, body func(lo, hi int)) {
	bands := parallel.Shards(rows*cols, bandPixels)
	parallel.For(bands, func(band int) { body(parallel.Span(rows, bands, band, 8)) })
}
