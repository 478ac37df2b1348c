package video

import (
	"math"
	"math/big"
	"time"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/group"
)

// Options say what part of a clip to read. The zero value is all of it, as it is.
type Options struct {
	// Skip is the number of frames to pass over, or SkipTime their duration.
	Skip     int
	SkipTime time.Duration
	// Frames is the most frames to read.
	Frames int
	// Scale, if under 1, shrinks both sides.
	Scale float64
	Grey  bool
	// Rate replaces the source's frames a second.
	Rate *big.Rat

	// Stack, if set, is the content of the file, which has been read already.
	Stack *picture.Picture

	// Group, if set, shares out the pixels. All its ranks must then call Read.
	Group group.Group
	// Fits, if set, may refuse a clip before it has been read. It is asked after the first frame,
	// and again whenever the clip proves larger. matrixRows counts this rank's rows.
	Fits func(expected Shape, matrixRows int) error
}

// startSlack forgives time stamps that were rounded to milliseconds.
const startSlack = 600 * time.Microsecond

// startSeconds is the least time, from the first frame, of a frame that is read.
func (o Options) startSeconds() float64 { return max(0, o.SkipTime-startSlack).Seconds() }

// skipped returns the number of frames before the first, in a source of the given rate.
func (o Options) skipped(rate *big.Rat) int {
	perSecond, _ := rate.Float64()
	return o.Skip + int(min(math.Ceil(o.startSeconds()*perSecond), math.MaxInt32))
}

// kept returns the number of frames to read, of those that are left after the start.
func (o Options) kept(left int) int {
	if o.Frames > 0 {
		left = min(left, o.Frames)
	}
	return max(0, left)
}

func (o Options) shrinks() bool { return o.Scale > 0 && o.Scale < 1 }

// shrink applies Scale.
func (o Options) shrink(frame *picture.Picture) *picture.Picture {
	if !o.shrinks() {
		return frame
	}
	side := func(n int) int { return max(1, int(math.Round(float64(n)*o.Scale))) }
	return frame.Shrink(side(frame.Rows), side(frame.Cols))
}
