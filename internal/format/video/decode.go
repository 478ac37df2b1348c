package video

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/format/picture"
)

// scalerFlags ask for exact rounding and interpolated chroma, and for means of areas when shrinking.
const scalerFlags = "area+accurate_rnd+full_chroma_int"

func openVideo(ctx context.Context, path string, o Options) (*source, error) {
	about, err := probe(ctx, path)
	if err != nil {
		return nil, err
	}
	if err := picture.CheckSize(about.Streams[0].Height, about.Streams[0].Width, 3); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	d, err := startDecoder(ctx, decodeArgs(path, about, o))
	if err != nil {
		cancel()
		return nil, err
	}
	return &source{
		expected: o.kept(about.frames(), about.rate()), rate: about.rate(), aspect: about.aspect(), next: d.next,
		close: func() {
			cancel()
			_ = d.Wait() // It has been waited for already, or is no longer wanted.
		},
	}, nil
}

// decodeArgs make ffmpeg write each frame as a PAM image, whose header says what it chose.
func decodeArgs(path string, about *description, o Options) []string {
	args := []string{"-nostdin", "-xerror"}
	if o.SkipTime > 0 {
		args = append(args, "-ss", strconv.FormatFloat(o.SkipTime.Seconds(), 'f', 6, 64))
	}
	scale, formats := "scale=flags="+scalerFlags, "gray|gray16be|rgb24|rgb48be"
	if o.shrinks() {
		scale += fmt.Sprintf(":w='max(1,round(iw*%g))':h='max(1,round(ih*%[1]g))'", o.Scale)
	}
	if o.Grey {
		formats = "gray|gray16be"
	}
	// Frames are renumbered, so that faults in the source's time stamps do not count as damage.
	filters := fmt.Sprintf("trim=start_frame=%d,settb=1,setpts=N,%s,format=%s", o.Skip, scale, formats)
	args = slices.Concat(args, inputArgs(path), []string{"-map", "0:" + firstVideo, "-vf", filters, about.syncOption(), "passthrough"})
	if o.Frames > 0 {
		args = append(args, "-frames:v", strconv.Itoa(o.Frames))
	}
	return append(args, "-enc_time_base", "1", "-f", "image2pipe", "-c:v", "pam", "pipe:1")
}

// A decoder reads frames from ffmpeg. Any error that ffmpeg prints is damage: it would go on
// with frames that it has patched up or left out.
type decoder struct {
	*program
	output *bufio.Reader
	frame  *picture.Picture
	row    []byte
}

func startDecoder(ctx context.Context, args []string) (*decoder, error) {
	p, err := newProgram(ctx, "ffmpeg", args...)
	if err != nil {
		return nil, err
	}
	output, err := p.StdoutPipe()
	if err != nil {
		return nil, err
	}
	return &decoder{program: p, output: bufio.NewReaderSize(output, 1<<16)}, p.Start()
}

func (d *decoder) next() (*picture.Picture, error) {
	var exit error
	err := d.readFrame()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		exit = d.Wait()
	}
	if said := d.first(); said != nil {
		exit = said
	}
	if exit != nil && strings.Contains(exit.Error(), "monotonically") { // Only such a change restarts our numbering.
		return nil, errors.New("the frames change size or format partway; all must have one size")
	}
	if exit != nil {
		return nil, fmt.Errorf("the video is damaged, cut short or cannot be decoded (%w)", exit)
	}
	return d.frame, err
}

func (d *decoder) readFrame() error {
	if _, err := d.output.Peek(1); err != nil {
		return err
	}
	var rows, cols, top int
	var layout picture.Layout
	var kind string
	if _, err := fmt.Fscanf(d.output, "P7\nWIDTH %d\nHEIGHT %d\nDEPTH %d\nMAXVAL %d\nTUPLTYPE %s\nENDHDR\n",
		&cols, &rows, &layout.Channels, &top, &kind); err != nil {
		return errors.New("cannot understand the frames that ffmpeg gives")
	}
	layout.Deep = top > math.MaxUint8
	if f := d.frame; f == nil || f.Rows != rows || f.Cols != cols || f.Channels != layout.Channels {
		if err := picture.CheckSize(rows, cols, 8*layout.Channels); err != nil {
			return err
		}
		d.frame = picture.New(rows, cols, layout.Channels)
	}
	d.frame.Deep, d.row = layout.Deep, slices.Grow(d.row[:0], cols*layout.PixelBytes())[:cols*layout.PixelBytes()]
	for i := range rows {
		if _, err := io.ReadFull(d.output, d.row); err != nil {
			return io.ErrUnexpectedEOF
		}
		d.frame.UnpackRow(i, d.row, layout)
	}
	return nil
}
