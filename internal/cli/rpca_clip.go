package cli

import (
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/report"
)

// codecFlicker is how far a still pixel of an 8-bit clip may jump at a key frame, though it shows no noise.
const codecFlicker = 4.5 / 255

// clipFlags are the flags that mean nothing for a matrix.
var clipFlags = []string{"frames", "start", "scale", "grey", "fps"}

func (p *separation) addClipFlags(cmd *cobra.Command) {
	set := cmd.Flags()
	set.Var(positiveInt(&p.clip.Frames), "frames", "read at most this many frames")
	set.Var(&checkedFlag{kind: "position", parse: p.parseStart}, "start", "skip this many frames, or a time such as 12s or 1m30s")
	set.Var(floatFlag(&p.clip.Scale, "a number above 0, up to 1", func(v float64) bool { return v > 0 && v <= 1 }), "scale",
		"shrink both sides of the frames by this factor, such as 0.25")
	set.BoolVar(&p.clip.Grey, "grey", false, "drop the colour, for a third of the time and memory")
	set.Var(&checkedFlag{kind: "rate", parse: p.parseRate}, "fps", "frames a second of the outputs (default: the source's, or 25)")
}

func (p *separation) parseStart(text string) error {
	frames, framesErr := strconv.ParseUint(text, 10, 31)
	elapsed, timeErr := time.ParseDuration(text)
	if framesErr != nil && (timeErr != nil || elapsed < 0) {
		return errors.New("want a number of frames, or a time such as 12s or 1m30s")
	}
	p.clip.Skip, p.clip.SkipTime = int(frames), elapsed
	return nil
}

func (p *separation) parseRate(text string) error {
	rate, ok := new(big.Rat).SetString(text)
	if !ok || rate.Cmp(big.NewRat(1, 600)) < 0 || rate.Cmp(big.NewRat(1000, 1)) > 0 {
		return errors.New("want a rate from 1/600 to 1000, such as 25 or 30000/1001")
	}
	p.clip.Rate = rate
	return nil
}

// runArrayClip takes an array of frames. Ranks hold the wrong shares of it, so rank 0 reads it again.
func (p *separation) runArrayClip(s *session, arg string, a *array.Array) (*job.Outcome, error) {
	if s.group != nil {
		return p.runClip(s, arg, nil)
	}
	a.Notes = nil // They are the session's already.
	stack, err := picture.FromArray(arg, a, true)
	if err != nil {
		return nil, err
	}
	return p.runClip(s, arg, stack)
}

// runClip reads the clip, unless it is given as a stack.
func (p *separation) runClip(s *session, path string, stack *picture.Picture) (*job.Outcome, error) {
	if err := p.declareClips(s, path); err != nil {
		return nil, err
	}
	options := p.clip
	options.Stack = stack
	options.Group, options.Fits = s.group, func(shape video.Shape, rows int) error { return p.clipFits(s, path, shape, rows) }
	clip, err := video.Read(s.ctx, path, options)
	if err != nil {
		return nil, err
	}
	whole := []int{clip.Rows * clip.Cols * clip.Channels, clip.Frames}
	result, o, err := p.solve(s, clip.MatrixRows(), clip.Frames, clip.Matrix, whole)
	if err != nil {
		return nil, err
	}
	defer collectEagerly(len(clip.Matrix))()
	o.Warnings = slices.Concat(clip.Notes, o.Warnings)
	o.Add("width", clip.Cols)
	o.Add("height", clip.Rows)
	o.Add("channels", clip.Channels)
	spread := job.Survey(clip.Matrix, clip.FirstRow(), whole, s.group)
	view := viewOf(clip, spread)
	if s.flags.report != "" { // Now, since the mask takes the place of H.
		figures := append(showFrames(clip, result, view), spectrum(result))
		s.figures = func() []report.Figure { return figures }
	}
	if p.mask != "" {
		negligible := result.Negligible
		if !clip.Deep && !clip.Native {
			negligible = codecFlicker
		}
		job.MarkForeground(clip.Matrix, result.Sparse, spread.Threshold(o, p.threshold, negligible))
	}
	return o, p.writeParts(result, clip.Matrix, func(part part) error {
		switch {
		case video.NamesStack(part.path, clip.Stacked):
			return writeStack(clip, part)
		case !isMatrixOutput(part.path):
			o.Warnings = slices.Concat(o.Warnings, video.Losses(part.path, clip.Shape), view.losses(clip, part))
			return writeFrames(s, clip, part, view)
		}
		matrix := &array.Array{Shape: []int{clip.MatrixRows(), clip.Frames}, Data: part.values}
		if s.group != nil {
			matrix.Split, matrix.Offset, matrix.WholeShape = array.ByRows, clip.FirstRow(), whole
		}
		return s.writeArray(part.path, part.name, matrix)
	})
}

func isMatrixOutput(path string) bool { return array.CheckOutput(path) == nil }

// declareClips is declare for outputs that may be folders, or need ffmpeg.
func (p *separation) declareClips(s *session, input string) (err error) {
	var inputs []string
	if group.Of(s.group).Rank() == 0 {
		inputs, err = video.Files(input), checkClipOutputs(array.Path(input), p.outputs())
	}
	if err := group.Agree(s.group, err); err != nil {
		return err
	}
	return s.declare(inputs, slices.DeleteFunc(p.outputs(), video.NamesFolder))
}

func checkClipOutputs(input string, outputs []string) error {
	for i, output := range outputs {
		switch {
		case safefile.Same(input, output):
			return fmt.Errorf("%s is the input, and spida never overwrites one; choose another name for the output", output)
		case slices.ContainsFunc(outputs[:i], func(other string) bool { return safefile.Same(other, output) }):
			return fmt.Errorf("%s is named for two outputs", output)
		case picture.IsFormat(output) && slices.ContainsFunc(outputs, func(other string) bool { return safefile.Same(other, filepath.Dir(output)) }):
			return fmt.Errorf("%s lies in a folder that frames are written to; put it elsewhere", output)
		case isMatrixOutput(output) || video.NamesStack(output, false):
		default:
			if err := video.CheckOutput(output); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *separation) clipFits(s *session, path string, shape video.Shape, rows int) error {
	advice := "use fewer frames (--frames, --start) or smaller ones (--scale 0.5 needs a quarter)"
	if shape.Channels > 1 {
		advice += ", or --grey, which needs a third"
	}
	what := fmt.Sprintf("%s: splitting %d frames of %d×%d pixels", path, shape.Frames, shape.Cols, shape.Rows)
	gathered := 0 // Rank 0 makes a whole copy to write a stack.
	if group.Of(s.group).Rank() == 0 && slices.ContainsFunc(p.outputs(), func(output string) bool { return video.NamesStack(output, shape.Stacked) }) {
		gathered = 8 * shape.Rows * shape.Cols * shape.Channels * shape.Frames
	}
	return checkMemory(s, what, rows, shape.Frames, gathered, advice)
}
