package tv

import (
	"fmt"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// An Image holds its channels one after another, each by rows: channel c of the pixel in row i and
// column j is Pixels[(c·Rows+i)·Cols+j]. Black is 0 and white is 1.
type Image struct {
	Rows, Cols, Channels int
	Pixels               []float64
}

func newImage(rows, cols, channels int) Image {
	return Image{rows, cols, channels, dense.Alloc(rows * cols * channels)}
}

func (m Image) check() error {
	if m.Rows < 1 || m.Cols < 1 || m.Channels < 1 {
		return fmt.Errorf("the image has %d rows, %d columns and %d channels; it needs at least one of each", m.Rows, m.Cols, m.Channels)
	}
	if float64(m.Rows)*float64(m.Cols)*float64(m.Channels) != float64(len(m.Pixels)) {
		return fmt.Errorf("the image has %d rows, %d columns and %d channels, but %d values", m.Rows, m.Cols, m.Channels, len(m.Pixels))
	}
	return nil
}

func (m Image) plane(channel int) []float64 { return m.Pixels[channel*m.Rows*m.Cols:][:m.Rows*m.Cols] }

func (m Image) row(channel, i int) []float64 { return m.Pixels[(channel*m.Rows+i)*m.Cols:][:m.Cols] }

// crop returns a part of the image: a copy, unless it is the whole.
func (m Image) crop(top, left, rows, cols int) Image {
	if rows == m.Rows && cols == m.Cols {
		return m
	}
	part := newImage(rows, cols, m.Channels)
	for c := range m.Channels {
		for i := range rows {
			copy(part.row(c, i), m.row(c, top+i)[left:])
		}
	}
	return part
}

// mapped returns the image with f applied to each value.
func (m Image) mapped(f func(float64) float64) Image {
	from := m.Pixels
	m.Pixels = dense.Alloc(len(from))
	shards := parallel.Shards(len(from), grain)
	parallel.For(shards, func(shard int) {
		for at, end := parallel.Span(len(from), shards, shard, 1); at < end; at++ {
			m.Pixels[at] = f(from[at])
		}
	})
	return m
}
