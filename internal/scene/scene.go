// Package scene draws the picture and the clip that the demo and the paper's experiments use when
// they are given none: a lighthouse on a lake at dusk.
package scene

import (
	"image"
	"math"
	"math/rand/v2"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"git.sr.ht/~sbinet/gg"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/linop"
)

// The scene is drawn in these units, whatever its size in pixels.
const width, height, shore = 480, 300, 212

// A canvas draws in the scene's units.
type canvas struct{ *gg.Context }

func newCanvas(cols int) canvas {
	c := canvas{gg.NewContext(cols, cols*height/width)}
	c.Scale(float64(cols)/width, float64(cols)/width)
	return c
}

func (c canvas) picture() *picture.Picture {
	drawn := c.Image().(*image.RGBA)
	p := picture.New(c.Height(), c.Width(), 3)
	for i := range p.Rows {
		p.UnpackRow(i, drawn.Pix[i*drawn.Stride:], picture.Layout{Channels: 3, Alpha: true})
	}
	return p
}

// Poster returns the scene with lettering, cols pixels wide.
func Poster(cols int) (*picture.Picture, error) {
	c := newCanvas(cols)
	c.landscape()
	c.boat(150, 262)
	c.bird(318, 58, 0.7)
	c.bird(346, 44, 0.2)
	c.SetHexColor(cream)
	for _, line := range []struct {
		text       string
		size, x, y float64
	}{{"spida", 58, 22, 64}, {"saddle point problems, solved", 15, 24, 96}} {
		if err := c.LoadFontFaceFromBytes(liberationsansbold.TTF, line.size); err != nil {
			return nil, err
		}
		c.DrawString(line.text, line.x, line.y)
	}
	return c.picture(), nil
}

// Frame returns a frame of a clip in which a boat and a bird cross the scene as the light fades.
func Frame(cols, index, frames int) *picture.Picture {
	c, time := newCanvas(cols), float64(index)/float64(frames)
	c.landscape()
	c.boat(130+time*(width-100), 284)
	c.bird((1-time)*width, 60+18*math.Sin(7*time), math.Sin(1.3*float64(index)))
	p := c.picture()
	for k := range p.Pixels {
		p.Pixels[k] *= 1 - 0.2*time
	}
	return p
}

// Degrade returns p convolved with a kernel, plus Gaussian noise of the given deviation. The noise
// is the same on every call, and nothing is clipped or rounded.
func Degrade(p *picture.Picture, kernel []float64, kernelShape []int, boundary linop.Boundary, noise float64) *picture.Picture {
	blur, random := linop.Convolution(kernel, kernelShape, boundary, p.Rows, p.Cols), rand.New(rand.NewPCG(1, 1))
	degraded := p.With(make([]float64, len(p.Pixels)))
	for c := range p.Channels {
		blur.Apply(degraded.Plane(c), p.Plane(c))
	}
	for k := range degraded.Pixels {
		degraded.Pixels[k] += noise * random.NormFloat64()
	}
	return degraded
}

// SideBySide joins two colour pictures of one size, with a white gap between them.
func SideBySide(left, right *picture.Picture) *picture.Picture {
	const gap = 8
	joined := picture.New(left.Rows, 2*left.Cols+gap, left.Channels)
	joined.Pixels = joined.Pixels[:0]
	for start := 0; start < len(left.Pixels); start += left.Cols {
		joined.Pixels = append(joined.Pixels, left.Pixels[start:start+left.Cols]...)
		for range gap {
			joined.Pixels = append(joined.Pixels, 1)
		}
		joined.Pixels = append(joined.Pixels, right.Pixels[start:start+left.Cols]...)
	}
	return joined
}
