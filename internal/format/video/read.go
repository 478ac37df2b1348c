package video

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/parallel"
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

	// Group, if set, shares out the pixels. All its ranks must then call Read.
	Group group.Group
	// Fits, if set, may refuse a clip before it has been read. It is asked after the first frame,
	// and again whenever the clip proves larger. matrixRows counts this rank's rows.
	Fits func(expected Shape, matrixRows int) error
}

// skipped returns the number of frames before the first, in a source of the given rate.
func (o Options) skipped(rate *big.Rat) int {
	if o.Rate != nil {
		rate = o.Rate
	}
	perSecond, _ := rate.Float64()
	return o.Skip + int(min(math.Round(o.SkipTime.Seconds()*perSecond), math.MaxInt32))
}

// kept returns the number of frames to read from a source that has total.
func (o Options) kept(total int, rate *big.Rat) int {
	count := max(0, total-o.skipped(rate))
	if o.Frames > 0 {
		return min(count, o.Frames)
	}
	return count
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

// Read reads a folder of frames, a GIF or a video.
func Read(ctx context.Context, path string, o Options) (*Clip, error) {
	r := reader{path: path, options: o, clip: Clip{group: o.Group}}
	var err error
	if group.Of(o.Group).Rank() == 0 {
		if r.source, err = open(ctx, path, o); err == nil {
			defer r.source.close()
		}
	}
	if err := group.Agree(o.Group, err); err != nil {
		return nil, err
	}
	for {
		frame, err := r.receive(ctx)
		if err != nil {
			return nil, err
		}
		if frame == nil {
			return r.finish()
		}
		if err := group.Agree(o.Group, r.keep(frame)); err != nil {
			return nil, err
		}
	}
}

// A reader collects a rank's pieces of the frames. They stay in 16 bits until their number is known.
type reader struct {
	path    string
	options Options
	// source is nil on all ranks but 0.
	source *source
	clip   Clip
	// fitted is the largest shape that Options.Fits has allowed.
	fitted Shape
	pieces [][]byte
	packed []byte
}

// A packet is a frame on its way to the ranks. Its Frames is the number that the source expects.
type packet struct {
	Shape
	samples []byte
}

const sampleBytes = 2

// receive returns the next frame on all ranks, or nil after the last.
func (r *reader) receive(ctx context.Context) (frame *packet, err error) {
	g := r.options.Group
	if r.source != nil {
		frame, err = r.decode(ctx)
	}
	if g == nil {
		return frame, err
	}
	header, marshalErr := json.Marshal(frame)
	if err := group.Agree(g, errors.Join(err, marshalErr)); err != nil {
		return nil, err
	}
	if err := json.Unmarshal(group.Bytes(g, header, 0), &frame); err != nil || frame == nil {
		return nil, err
	}
	if r.source == nil {
		frame.samples = r.buffer(frame.Shape)
	}
	g.Broadcast(frame.samples, 0)
	return frame, nil
}

func (r *reader) buffer(s Shape) []byte {
	size := s.Rows * s.Cols * s.Channels * sampleBytes
	r.packed = slices.Grow(r.packed[:0], size)[:size]
	return r.packed
}

func (r *reader) decode(ctx context.Context) (*packet, error) {
	p, err := r.source.next()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, io.EOF):
		return nil, nil
	case err != nil:
		return nil, err
	case len(r.pieces) > 0 && (p.Rows != r.clip.Rows || p.Cols != r.clip.Cols):
		return nil, fmt.Errorf("%s: frame %d has another size than those before it", r.path, len(r.pieces)+1)
	}
	if p.Channels == 3 && (r.options.Grey || (slices.Equal(p.Plane(0), p.Plane(1)) && slices.Equal(p.Plane(0), p.Plane(2)))) {
		p = p.Grey()
	}
	frame := &packet{Shape: Shape{p.Rows, p.Cols, p.Channels, r.source.expected, p.Deep, r.source.rate, r.source.aspect}}
	frame.samples = r.buffer(frame.Shape)
	layout := picture.Layout{Channels: p.Channels, Deep: true}
	for i := range p.Rows {
		p.PackRow(frame.samples[i*p.Cols*layout.PixelBytes():], i, layout)
	}
	return frame, nil
}

func (r *reader) keep(frame *packet) error {
	c := &r.clip
	c.Rows, c.Cols, c.Rate, c.Aspect = frame.Rows, frame.Cols, frame.Rate, frame.Aspect
	c.Channels, c.Deep, c.Frames = max(c.Channels, frame.Channels), c.Deep || frame.Deep, c.Frames+1
	expected := c.Shape
	expected.Frames = max(c.Frames, frame.Frames)
	if expected.Frames > r.fitted.Frames || expected.Channels > r.fitted.Channels {
		r.fitted = expected
		if err := r.checkFit(); err != nil {
			return err
		}
	}
	lo, hi := c.share()
	pixelBytes := frame.Channels * sampleBytes
	r.pieces = append(r.pieces, slices.Clone(frame.samples[lo*pixelBytes:hi*pixelBytes]))
	return nil
}

func (r *reader) checkFit() error {
	if r.options.Fits != nil {
		return r.options.Fits(r.fitted, r.clip.MatrixRows())
	}
	return limits.Check(r.path, 8+sampleBytes, r.clip.MatrixRows(), r.fitted.Frames)
}

// finish turns the pieces into the matrix. A grey frame of a colour clip fills all three channels.
func (r *reader) finish() (*Clip, error) {
	c := r.clip
	if c.Frames == 0 {
		if r.options.Skip > 0 || r.options.SkipTime > 0 {
			return nil, group.Agree(c.group, fmt.Errorf("%s ends before the start that was asked for", r.path))
		}
		return nil, group.Agree(c.group, fmt.Errorf("%s has no frames", r.path))
	}
	if r.source != nil {
		// A file that was cut between two frames decodes without a complaint.
		if c.Notes = r.source.notes; c.Frames+1 < r.source.expected*9/10 {
			c.Notes = append(c.Notes, fmt.Sprintf("%s gave %d frames where about %d were expected; it may be cut short", r.path, c.Frames, r.source.expected))
		}
	}
	if r.options.Rate != nil {
		c.Rate = r.options.Rate
	}
	c.Matrix = make([]float64, c.MatrixRows()*c.Frames)
	const block = 64 // Pixels whose rows of the matrix stay in the cache while all frames pass.
	pixels := c.MatrixRows() / c.Channels
	parallel.For((pixels+block-1)/block, func(b int) {
		for index, piece := range r.pieces {
			channels := len(piece) / sampleBytes / pixels
			for k := b * block; k < min(pixels, (b+1)*block); k++ {
				for channel := range c.Channels {
					sample := piece[(k*channels+min(channel, channels-1))*sampleBytes:]
					c.Matrix[(k*c.Channels+channel)*c.Frames+index] = float64(int(sample[0])<<8|int(sample[1])) / math.MaxUint16
				}
			}
		}
	})
	return &c, nil
}
