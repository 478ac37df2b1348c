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
	"time"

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
	p := &player{path: path, about: about, options: o}
	_, indexed := about.indexedStart()
	if err := p.start(ctx, indexed && o.SkipTime > 2*seekMargin); err != nil {
		return nil, err
	}
	skipped, stream := o.skipped(about.rate()), about.Streams[0]
	return &source{
		expected: o.kept(about.frames() - skipped), skipped: skipped, rough: o.SkipTime > 0 && stream.MeanRate != stream.BaseRate,
		rate: about.rate(), aspect: about.aspect(),
		next: func() (*picture.Picture, error) { return p.next(ctx) }, close: func() { p.stop() },
	}, nil
}

// seekMargin is how long before the start a seek aims. The frames just after a seek may lean on
// earlier ones, and are then left out.
const seekMargin = 5 * time.Second

// A player finds the start by the frames' own times. It decodes from the beginning, or from a seek.
// A decoder that misses earlier frames may complain of an intact file, so a complaint after a seek
// only makes it play again from the beginning.
type player struct {
	path    string
	about   *description
	options Options
	seeks   bool
	decoder *decoder
	stop    func()
	given   int
}

func (p *player) start(ctx context.Context, seeks bool) error {
	ctx, cancel := context.WithCancel(ctx)
	p.seeks = seeks
	d, err := startDecoder(ctx, p.args())
	if err != nil {
		cancel()
		return err
	}
	p.decoder, p.stop = d, func() {
		cancel()
		_ = d.Wait() // It has been waited for already, or is no longer wanted.
	}
	return nil
}

func (p *player) next(ctx context.Context) (*picture.Picture, error) {
	frame, err := p.decoder.next()
	if err != nil && !errors.Is(err, io.EOF) && p.seeks {
		if p.stop(); p.given > 0 && p.given == p.options.Frames {
			return nil, io.EOF
		}
		if err := p.start(ctx, false); err != nil {
			return nil, err
		}
		return p.next(ctx)
	}
	p.given++
	return frame, err
}

// args make ffmpeg write each frame as a PAM image, whose header says what it chose.
func (p *player) args() []string {
	o, args, cut := p.options, []string{"-nostdin", "-xerror"}, ""
	if first, _ := p.about.indexedStart(); p.seeks {
		args = append(args, "-copyts", "-noaccurate_seek", "-seek_timestamp", "1", "-ss", fmt.Sprintf("%f", first+(o.SkipTime-seekMargin).Seconds()))
		cut = fmt.Sprintf("settb=AVTB,trim=start=%f,", first+o.startSeconds())
	} else if o.SkipTime > 0 {
		cut = fmt.Sprintf("settb=AVTB,setpts=PTS-STARTPTS,trim=start=%f,", o.startSeconds())
	}
	scale, formats := "scale=flags="+scalerFlags, "gray|gray16be|rgb24|rgb48be"
	if o.shrinks() {
		scale += fmt.Sprintf(":w='max(1,round(iw*%g))':h='max(1,round(ih*%[1]g))'", o.Scale)
	}
	if o.Grey {
		formats = "gray|gray16be"
	}
	// Frames are renumbered, so that faults in the source's time stamps do not count as damage.
	filters := fmt.Sprintf("%strim=start_frame=%d,settb=1,setpts=N,%s,format=%s", cut, o.Skip+p.given, scale, formats)
	args = slices.Concat(args, inputArgs(p.path), []string{"-map", "0:" + firstVideo, "-vf", filters, p.about.syncOption(), "passthrough"})
	if o.Frames > 0 {
		args = append(args, "-frames:v", strconv.Itoa(o.Frames-p.given))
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
