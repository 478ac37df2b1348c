package picture

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// cellBits is how many bits of each channel tell colours apart when a palette is chosen.
const cellBits = 5

// paletted returns the picture in at most 256 colours. Pixels under half opaque are transparent.
func (p *Picture) paletted() *image.Paletted {
	room := 256
	if p.Alpha != nil {
		room--
	}
	m := image.NewPaletted(image.Rect(0, 0, p.Cols, p.Rows), nil)
	if p.Channels == 1 {
		top := float64(room - 1)
		for index := range room {
			m.Palette = append(m.Palette, color.Gray{Y: byte(Level(float64(index)/top, math.MaxUint8))})
		}
		for k, v := range p.Pixels {
			m.Pix[k] = byte(Level(v, top))
		}
	} else {
		quantise(m, p.Pack(Layout{Channels: 3}), room)
	}
	if p.Alpha != nil {
		m.Palette = append(m.Palette, color.RGBA{})
		for k, a := range p.Alpha {
			if a <= math.MaxUint16/2 {
				m.Pix[k] = byte(len(m.Palette) - 1)
			}
		}
	}
	return m
}

// A cell is a small cube of colours, with the count and the sum of the pixels in it.
type cell struct {
	key   int
	count float64
	sum   [3]float64
}

// A cluster is a set of cells that share a palette entry.
type cluster struct {
	cells []cell
	mean  [3]float64
	// spread is the sum of squared deviations along axis, the channel where that is largest.
	axis   int
	spread float64
}

func cellKey(rgb []byte) int {
	const drop = 8 - cellBits
	return int(rgb[0]>>drop)<<(2*cellBits) | int(rgb[1]>>drop)<<cellBits | int(rgb[2]>>drop)
}

// quantise chooses the palette by splitting the most spread cluster at its mean, until there is
// no room for more.
func quantise(m *image.Paletted, rgb []byte, room int) {
	cells := make([]cell, 1<<(3*cellBits))
	for pixel := range slices.Chunk(rgb, 3) {
		c := &cells[cellKey(pixel)]
		c.key, c.count = cellKey(pixel), c.count+1
		for axis, level := range pixel {
			c.sum[axis] += float64(level)
		}
	}
	clusters := []cluster{newCluster(slices.DeleteFunc(cells, func(c cell) bool { return c.count == 0 }))}
	for len(clusters) < room {
		widest := &clusters[0]
		for i := range clusters {
			if clusters[i].spread > widest.spread {
				widest = &clusters[i]
			}
		}
		if widest.spread == 0 {
			break
		}
		var upper cluster
		*widest, upper = widest.split()
		clusters = append(clusters, upper)
	}
	var indexOf [1 << (3 * cellBits)]byte
	for index, c := range clusters {
		m.Palette = append(m.Palette, color.RGBA{byte(c.mean[0] + 0.5), byte(c.mean[1] + 0.5), byte(c.mean[2] + 0.5), math.MaxUint8})
		for _, member := range c.cells {
			indexOf[member.key] = byte(index)
		}
	}
	for k := range m.Pix {
		m.Pix[k] = indexOf[cellKey(rgb[3*k:])]
	}
}

func newCluster(cells []cell) cluster {
	c := cluster{cells: cells}
	for axis := range c.mean {
		var count, sum, spread float64
		for _, member := range cells {
			count, sum = count+member.count, sum+member.sum[axis]
		}
		c.mean[axis] = sum / count
		for _, member := range cells {
			deviation := member.sum[axis]/member.count - c.mean[axis]
			spread += member.count * deviation * deviation
		}
		if spread > c.spread {
			c.axis, c.spread = axis, spread
		}
	}
	return c
}

func (c cluster) split() (lower, upper cluster) {
	below := 0
	for i, member := range c.cells {
		if member.sum[c.axis]/member.count < c.mean[c.axis] {
			c.cells[below], c.cells[i] = member, c.cells[below]
			below++
		}
	}
	below = min(max(below, 1), len(c.cells)-1) // Rounding may put every cell on one side.
	return newCluster(c.cells[:below]), newCluster(c.cells[below:])
}
