// Package video reads and writes clips: folders of frames, stacks, animated GIFs, and whatever else
// the ffmpeg program can. With a group, rank 0 alone touches files, and each rank keeps a share of
// the pixels of every frame.
package video

import (
	"math/big"
	"slices"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/group"
)

// defaultRate is the frames a second of a source that does not say.
const defaultRate = 25

// A Shape is all that a clip's frames have in common, and their number.
type Shape struct {
	// Channels is 1 if every frame is grey, and otherwise 3.
	Rows, Cols, Channels, Frames int
	// Deep says that the samples have more than 8 bits.
	Deep bool
	// Native says that they are the source's own numbers, as in [picture.Picture].
	Native bool
	// Stacked says that the source was a stack.
	Stacked bool
	// Rate is the frames a second. Aspect is a pixel's width over its height, or nil for 1.
	Rate, Aspect *big.Rat
}

// A Clip is a video as a matrix.
type Clip struct {
	Shape
	// Matrix has a frame in each column, and a row for each channel of each of this rank's pixels.
	// Pixels go row by row, with their channels together. Black is 0 and white is 1, unless Native is set.
	Matrix []float64
	// Notes are things about the source that the user should know.
	Notes []string

	group group.Group
	// first is the first frame without its pixels, on rank 0.
	first *picture.Picture
	// gathered holds the pixels of each stack that is written, in turn.
	gathered []float64
}

// share returns the range of pixels that this rank holds.
func (c *Clip) share() (lo, hi int) { return group.Share(c.group, c.Rows*c.Cols) }

// MatrixRows returns the number of rows of this rank's Matrix.
func (c *Clip) MatrixRows() int {
	lo, hi := c.share()
	return (hi - lo) * c.Channels
}

// FirstRow returns the row of the whole matrix at which this rank's share starts.
func (c *Clip) FirstRow() int {
	lo, _ := c.share()
	return lo * c.Channels
}

// Frame gathers a column of a matrix that is shaped and shared as c.Matrix is. All ranks must call it.
func (c *Clip) Frame(matrix []float64, index int) *picture.Picture {
	frame := picture.New(c.Rows, c.Cols, c.Channels)
	frame.Deep = c.Deep
	lo, hi := c.share()
	for channel := range c.Channels {
		piece := frame.Plane(channel)[lo:hi]
		for k := range piece {
			piece[k] = matrix[(k*c.Channels+channel)*c.Frames+index]
		}
	}
	group.Of(c.group).Sum(frame.Pixels)
	return frame
}

// Energies returns the sum of squares of each frame of such a matrix. All ranks must call it.
func (c *Clip) Energies(matrix []float64) []float64 {
	energies := make([]float64, c.Frames)
	for row := range slices.Chunk(matrix, c.Frames) {
		for index, v := range row {
			energies[index] += v * v
		}
	}
	group.Of(c.group).Sum(energies)
	return energies
}
