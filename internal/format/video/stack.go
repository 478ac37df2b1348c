package video

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/big"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/fits"
	"github.com/spida-solver/spida/internal/format/npy"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/tiff"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
)

func namesStackImage(path string) bool { return picture.IsFormat(path) && picture.HoldsFloats(path) }

// isStackImage reports whether a file is named or starts as TIFF or FITS does.
func isStackImage(arg string) bool {
	start := head(array.Path(arg))
	return namesStackImage(array.Path(arg)) || tiff.Matches(start) || bytes.HasPrefix(start, []byte(fits.Magic))
}

func isStack(arg string) bool {
	return isStackImage(arg) || array.IsFormat(arg) || bytes.HasPrefix(head(arg), []byte(npy.Magic))
}

// NamesStack reports whether an output is a stack: TIFF or FITS, or an array of three axes if the input was a stack.
func NamesStack(path string, fromStack bool) bool {
	return !NamesFolder(path) && (namesStackImage(path) || (fromStack && array.CheckOutput(path, []int{2, 2, 2}) == nil))
}

func openStack(path string, o Options) (s *source, err error) {
	stack := o.Stack
	if stack == nil {
		if stack, err = picture.ReadStack(path); err != nil {
			return nil, err
		}
	}
	if stack.Depth() == 1 {
		return nil, fmt.Errorf("%s is a single picture; for a clip, name the folder that holds the frames", path)
	}
	s = &source{rate: big.NewRat(defaultRate, 1), stacked: true, notes: stack.Notes, close: func() {}}
	if interval := stack.Interval(); interval >= 1e-3 && interval <= 600 { // As far as videos can play.
		s.rate = big.NewRat(1e6, int64(math.Round(interval*1e6)))
	}
	index := o.skipped(cmp.Or(o.Rate, s.rate))
	s.expected = o.kept(stack.Depth() - index)
	end := index + s.expected
	s.next = func() (*picture.Picture, error) {
		if index == end {
			return nil, io.EOF
		}
		index++
		return o.shrink(stack.Slice(index - 1)), nil
	}
	return s, nil
}

// WriteStack gathers the frames into a stack that is like the source, in its type of number, its
// spacing and its header, and writes what finish makes of that. All ranks must call it.
func (c *Clip) WriteStack(path string, channels int, frame func(index int) *picture.Picture, finish func(*picture.Picture) *picture.Picture) (err error) {
	var stack *picture.Picture
	if c.first != nil {
		size := c.Rows * c.Cols * channels * c.Frames
		if c.gathered, err = limits.Grow(path, c.gathered[:0], size, 8); err == nil {
			stack = c.first.Stack(c.gathered[:size], c.Frames, channels)
			stack.Deep = c.Deep
		}
	}
	if err := group.Agree(c.group, err); err != nil {
		return err
	}
	for index := range c.Frames {
		p := frame(index)
		for channel := 0; stack != nil && channel < channels; channel++ {
			copy(stack.Plane(channel)[index*c.Rows*c.Cols:], p.Plane(channel))
		}
	}
	if stack != nil {
		err = picture.Write(path, finish(stack))
	}
	return group.Agree(c.group, err)
}
