package picture

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// A line is one row of red, green, blue and opacity, each from 0 to 1. Grey is in the first.
// Two rows of scratch follow.
type line [6][]float64

const opacity, scratch = 3, 4

// A raster gives the rows of a decoded image, as the file stores them.
type raster struct {
	rows, cols, channels int
	alpha, deep          bool
	// fill may be called from several threads.
	fill func(dst *line, i int)
}

func newRaster(decoded image.Image, meta metadata) *raster {
	size := decoded.Bounds().Size()
	r := &raster{rows: size.Y, cols: size.X, channels: 3}
	if meta.grey {
		r.channels = 1
	}
	o, canTell := decoded.(interface{ Opaque() bool })
	r.alpha = !canTell || !o.Opaque()
	switch m := decoded.(type) {
	case *image.Gray:
		r.fromSamples(m.Pix, m.Stride, Layout{Channels: 1}, false)
	case *image.Gray16:
		r.fromSamples(m.Pix, m.Stride, Layout{Channels: 1, Deep: true}, false)
	case *image.NRGBA:
		r.fromSamples(m.Pix, m.Stride, Layout{3, true, false}, false)
	case *image.NRGBA64:
		r.fromSamples(m.Pix, m.Stride, Layout{3, true, true}, false)
	case *image.RGBA:
		r.fromSamples(m.Pix, m.Stride, Layout{3, true, false}, true)
	case *image.RGBA64:
		r.fromSamples(m.Pix, m.Stride, Layout{3, true, true}, true)
	case *image.Paletted:
		r.fromPalette(m)
	case *image.YCbCr:
		r.fromYCbCr(m, meta.studioRange)
	case *image.NYCbCrA:
		r.fromYCbCr(&m.YCbCr, meta.studioRange)
		colours := r.fill
		r.fill = func(dst *line, i int) {
			colours(dst, i)
			unpack(dst[opacity], m.A[i*m.AStride:], 1, false)
		}
	default:
		r.fill = func(dst *line, i int) {
			for j, origin := 0, m.Bounds().Min; j < r.cols; j++ {
				dst.set(j, components(m.At(origin.X+j, origin.Y+i)))
			}
		}
	}
	return r
}

func (l *line) set(j int, v [4]float64) { l[0][j], l[1][j], l[2][j], l[3][j] = v[0], v[1], v[2], v[3] }

// components keeps the colour of a transparent pixel, where the file has one.
func components(c color.Color) [4]float64 {
	if v, ok := c.(color.NRGBA); ok {
		return [4]float64{eighths[v.R], eighths[v.G], eighths[v.B], eighths[v.A]}
	}
	v := color.NRGBA64Model.Convert(c).(color.NRGBA64)
	return [4]float64{float64(v.R) / math.MaxUint16, float64(v.G) / math.MaxUint16, float64(v.B) / math.MaxUint16, float64(v.A) / math.MaxUint16}
}

// eighths holds the value of each 8-bit sample.
var eighths = func() (values [256]float64) {
	for level := range values {
		values[level] = float64(level) / math.MaxUint8
	}
	return values
}()

// unpack fills dst with samples that lie stride bytes apart in src, and are big-endian if deep.
func unpack(dst []float64, src []byte, stride int, deep bool) {
	if !deep {
		for j := range dst {
			dst[j] = eighths[src[j*stride]]
		}
		return
	}
	for j := range dst {
		dst[j] = float64(int(src[j*stride])<<8|int(src[j*stride+1])) / math.MaxUint16
	}
}

func (r *raster) fromSamples(pix []byte, stride int, l Layout, premultiplied bool) {
	r.channels, r.deep = min(r.channels, l.Channels), l.Deep
	r.fill = func(dst *line, i int) {
		for c := range l.samples() {
			if c < r.channels || (c == opacity && r.alpha) {
				unpack(dst[c], pix[i*stride+c*l.sampleBytes():], l.PixelBytes(), l.Deep)
			}
		}
		if !premultiplied || !r.alpha {
			return
		}
		for j, a := range dst[opacity] {
			for c := 0; c < r.channels && a > 0; c++ {
				dst[c][j] = min(1, dst[c][j]/a)
			}
		}
	}
}

// fromPalette makes a grey raster if all the colours in use are grey.
func (r *raster) fromPalette(m *image.Paletted) {
	var colours [256][4]float64
	for i, c := range m.Palette[:min(len(m.Palette), len(colours))] {
		colours[i] = components(c)
	}
	if !slices.ContainsFunc(m.Pix, func(i byte) bool { return colours[i][0] != colours[i][1] || colours[i][1] != colours[i][2] }) {
		r.channels = 1
	}
	r.fill = func(dst *line, i int) {
		for j, index := range m.Pix[i*m.Stride:][:r.cols] {
			dst.set(j, colours[index])
		}
	}
}

// picture turns the raster upright, by its EXIF orientation.
func (r *raster) picture(orientation int) *Picture {
	p := New(r.rows, r.cols, r.channels)
	if p.Deep = r.deep; r.alpha {
		p.Alpha = make([]uint16, r.rows*r.cols)
	}
	origin, down, across := p.turn(orientation)
	inBands(r.rows, r.cols, func(lo, hi int) {
		var values line
		for c := range values {
			values[c] = make([]float64, r.cols)
		}
		for i := lo; i < hi; i++ {
			r.fill(&values, i)
			p.place(&values, origin+i*down, across)
		}
	})
	return p
}

// turn gives p its upright size. Pixel (i, j), as stored, goes to origin + i*down + j*across of a plane.
func (p *Picture) turn(orientation int) (origin, down, across int) {
	rows, cols := p.Rows, p.Cols
	if down, across = cols, 1; orientation >= 5 {
		p.Rows, p.Cols, down, across = cols, rows, 1, rows
		p.Spacing.X, p.Spacing.Y = p.Spacing.Y, p.Spacing.X
	}
	if slices.Contains([]int{3, 4, 6, 7}, orientation) {
		origin, down = origin+(rows-1)*down, -down
	}
	if slices.Contains([]int{2, 3, 7, 8}, orientation) {
		origin, across = origin+(cols-1)*across, -across
	}
	return origin, down, across
}

func (p *Picture) place(values *line, start, step int) {
	for c := range p.Channels {
		plane := p.Plane(c)
		if step == 1 {
			copy(plane[start:], values[c])
			continue
		}
		for j, v := range values[c] {
			plane[start+j*step] = v
		}
	}
	if p.Alpha != nil {
		for j, v := range values[opacity] {
			p.Alpha[start+j*step] = Level(v, math.MaxUint16)
		}
	}
}
