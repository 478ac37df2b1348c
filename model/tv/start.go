package tv

import (
	"fmt"
)

// start returns the image to start from, in the shape of the observed image or of the scene.
func (m *model) start(x0 []float64) (Image, error) {
	image := m.problem.Image
	m.warm = x0 != nil
	if x0 != nil && m.problem.LinearLight {
		x0 = Image{Pixels: x0}.mapped(toLinear).Pixels
	}
	switch {
	case x0 == nil && m.calm != nil:
		return m.calm.problem.Image, nil
	case x0 == nil && m.task == inpainting:
		return m.filledIn(), nil
	case x0 == nil:
		return image, nil
	case len(x0) == len(image.Pixels):
		return Image{image.Rows, image.Cols, image.Channels, x0}, nil
	case len(x0) == m.rows*m.cols*m.channels:
		return Image{m.rows, m.cols, m.channels, x0}, nil
	}
	return Image{}, fmt.Errorf("X0 has %d values, and the image has %d", len(x0), len(image.Pixels))
}

// startLine writes one channel of row i of the scene, repeating the edges of start into the margin.
func (m *model) startLine(dst []float64, start Image, channel, i int) {
	if start.Rows != m.rows {
		i, _ = m.observedRow(i)
	}
	row, left := start.row(channel, i), (m.cols-start.Cols)/2
	fill(dst[:left], row[0])
	fill(dst[left+copy(dst[left:], row):m.cols], row[len(row)-1])
}

// filledIn returns the image with a rough guess in its holes, which the iteration would be slow to cross.
func (m *model) filledIn() Image {
	image := newImage(m.rows, m.cols, m.channels)
	copy(image.Pixels, m.problem.Image.Pixels)
	for c := range m.channels {
		fillHoles(image.plane(c), m.problem.Missing, m.rows, m.cols)
	}
	return image
}

// fillHoles gives each missing pixel the value of a picture of half the size, whose own holes are
// filled first. At least one pixel must be known.
func fillHoles(plane []float64, missing []bool, rows, cols int) {
	if len(plane) == 1 {
		return
	}
	halfRows, halfCols := (rows+1)/2, (cols+1)/2
	half, counts := make([]float64, halfRows*halfCols), make([]uint8, halfRows*halfCols)
	for i := range rows {
		for j, v := range plane[i*cols:][:cols] {
			if at := i/2*halfCols + j/2; !missing[i*cols+j] {
				half[at] += v
				counts[at]++
			}
		}
	}
	holes := make([]bool, len(half))
	for at, count := range counts {
		half[at], holes[at] = half[at]/float64(max(count, 1)), count == 0
	}
	fillHoles(half, holes, halfRows, halfCols)
	// neighbour returns the coarse index second nearest to a fine one, for bilinear interpolation.
	neighbour := func(i, limit int) int { return min(max(i/2+2*(i%2)-1, 0), limit-1) }
	for i := range rows {
		near, far := half[i/2*halfCols:], half[neighbour(i, halfRows)*halfCols:]
		for j, hole := range missing[i*cols:][:cols] {
			if hole {
				k := neighbour(j, halfCols)
				plane[i*cols+j] = (9*near[j/2] + 3*near[k] + 3*far[j/2] + far[k]) / 16
			}
		}
	}
}
