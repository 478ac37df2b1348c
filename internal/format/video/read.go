package video

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// Read reads a folder of frames, a stack, a GIF or a video.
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

// A reader collects a rank's pieces of the frames. They stay packed until their number is known.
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

// sampleBytes is the size of a packed sample: 16 bits from black to white, or else a float64.
func (s Shape) sampleBytes() int {
	if s.Native {
		return 8
	}
	return 2
}

func (s Shape) pack(dst []byte, p *picture.Picture) {
	if !s.Native {
		layout := picture.Layout{Channels: p.Channels, Deep: true}
		for i := range p.Rows {
			p.PackRow(dst[i*p.Cols*layout.PixelBytes():], i, layout)
		}
		return
	}
	for c := range p.Channels {
		for k, v := range p.Plane(c) {
			binary.BigEndian.PutUint64(dst[8*(k*p.Channels+c):], math.Float64bits(v))
		}
	}
}

func (s Shape) unpack(piece []byte, index int) float64 {
	if s.Native {
		return math.Float64frombits(binary.BigEndian.Uint64(piece[8*index:]))
	}
	return float64(binary.BigEndian.Uint16(piece[2*index:])) / math.MaxUint16
}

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
	size := s.Rows * s.Cols * s.Channels * s.sampleBytes()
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
	case len(r.pieces) > 0 && p.Native != r.clip.Native:
		return nil, fmt.Errorf("%s: frame %d has another type of number than those before it", r.path, len(r.pieces)+1)
	case p.Channels != 1 && p.Channels != 3:
		return nil, fmt.Errorf("%s has %d channels, and a clip has 1 or 3; save one channel", r.path, p.Channels)
	}
	if p.Channels == 3 && (r.options.Grey || (slices.Equal(p.Plane(0), p.Plane(1)) && slices.Equal(p.Plane(0), p.Plane(2)))) {
		p = p.Grey()
	}
	if r.clip.first == nil {
		r.clip.first = p.With(nil)
	}
	frame := &packet{Shape: Shape{p.Rows, p.Cols, p.Channels, r.source.expected, p.Deep, p.Native, r.source.stacked, r.source.rate, r.source.aspect}}
	frame.samples = r.buffer(frame.Shape)
	frame.pack(frame.samples, p)
	return frame, nil
}

func (r *reader) keep(frame *packet) error {
	c := &r.clip
	c.Rows, c.Cols, c.Rate, c.Aspect = frame.Rows, frame.Cols, frame.Rate, frame.Aspect
	c.Native, c.Stacked = frame.Native, frame.Stacked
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
	pixelBytes := frame.Channels * c.sampleBytes()
	r.pieces = append(r.pieces, slices.Clone(frame.samples[lo*pixelBytes:hi*pixelBytes]))
	return nil
}

func (r *reader) checkFit() error {
	if r.options.Fits != nil {
		return r.options.Fits(r.fitted, r.clip.MatrixRows())
	}
	return limits.Check(r.path, 8+r.clip.sampleBytes(), r.clip.MatrixRows(), r.fitted.Frames)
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
		if c.Notes = r.source.notes; !r.source.rough && r.source.skipped+c.Frames+1 < (r.source.skipped+r.source.expected)*9/10 {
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
			channels := len(piece) / c.sampleBytes() / pixels
			for k := b * block; k < min(pixels, (b+1)*block); k++ {
				for channel := range c.Channels {
					c.Matrix[(k*c.Channels+channel)*c.Frames+index] = c.unpack(piece, k*channels+min(channel, channels-1))
				}
			}
		}
	})
	return &c, nil
}
