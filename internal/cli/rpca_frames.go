package cli

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/report"
)

// A view says which values are shown as black and as white.
type view struct{ black, white float64 }

var asItIs = view{0, 1}

// viewOf stretches a clip that does not run from black to white as a photo does, unless it has 8 bits.
func viewOf(clip *video.Clip, spread job.Spread) view {
	if spread.IsPhoto() || (!clip.Native && !clip.Deep) || spread.Least == spread.Most {
		return asItIs
	}
	if spread.Low == spread.High {
		return view{spread.Least, spread.Most}
	}
	return view{spread.Low, spread.High}
}

func (v view) show(frame *picture.Picture) *picture.Picture {
	for k, value := range frame.Pixels {
		frame.Pixels[k] = (value - v.black) / (v.white - v.black)
	}
	return frame
}

// showSize shows the magnitude of a difference.
func (v view) showSize(frame *picture.Picture) *picture.Picture {
	return view{0, v.white - v.black}.show(frame.Abs())
}

func (v view) losses(clip *video.Clip, part part) []string {
	if v == asItIs || !clip.Native || part.name == maskName {
		return nil
	}
	if part.name == sparseName {
		v = view{0, v.white - v.black}
	}
	return []string{fmt.Sprintf("%s shows %.4g as black and %.4g as white; .tif, .fits and .npy keep the values", part.path, v.black, v.white)}
}

func writeFrames(s *session, clip *video.Clip, part part, v view) error {
	shape := clip.Shape
	if part.name == maskName {
		shape.Channels = 1
	}
	if !clip.Native {
		v = asItIs
	}
	return video.Write(part.path, shape, s.group, func(index int) *picture.Picture {
		frame := clip.Frame(part.values, index)
		switch part.name {
		case sparseName:
			return v.showSize(frame)
		case maskName:
			return anyChannel(frame)
		}
		return v.show(frame)
	})
}

// writeStack keeps the type of the input for the background, and the sign of the foreground.
func writeStack(clip *video.Clip, part part) error {
	channels, frame := clip.Channels, func(index int) *picture.Picture { return clip.Frame(part.values, index) }
	finish := func(stack *picture.Picture) *picture.Picture { return stack }
	switch part.name {
	case sparseName:
		finish = (*picture.Picture).AsFloat
	case maskName:
		channels, frame = 1, func(index int) *picture.Picture { return anyChannel(clip.Frame(part.values, index)) }
		finish = func(stack *picture.Picture) *picture.Picture { return stack.AsMask(part.path) }
	}
	return clip.WriteStack(part.path, channels, frame, finish)
}

// anyChannel returns the 8-bit grey picture of each pixel's largest channel.
func anyChannel(frame *picture.Picture) *picture.Picture {
	largest := frame.Plane(0)
	for c := 1; c < frame.Channels; c++ {
		for k, v := range frame.Plane(c) {
			largest[k] = max(largest[k], v)
		}
	}
	return &picture.Picture{Rows: frame.Rows, Cols: frame.Cols, Channels: 1, Pixels: largest}
}

// showFrames shows the frame with the most foreground in each third of the clip, unless that third
// is much quieter than another. All ranks must call it.
func showFrames(clip *video.Clip, result *job.Split, v view) (figures []report.Figure) {
	energy := clip.Energies(result.Sparse)
	const shown = 3
	for third := range shown {
		lo, hi := clip.Frames*third/shown, clip.Frames*(third+1)/shown
		if lo == hi || !(slices.Max(energy[lo:hi]) >= slices.Max(energy)/10) {
			continue
		}
		index := lo + slices.Index(energy[lo:hi], slices.Max(energy[lo:hi]))
		figures = append(figures, report.Pictures(fmt.Sprintf("Frame %d of %d", index+1, clip.Frames),
			report.Picture{Label: "input", Image: v.show(clip.Frame(clip.Matrix, index)).Image()},
			report.Picture{Label: "background", Image: v.show(clip.Frame(result.LowRank, index)).Image()},
			report.Picture{Label: "foreground", Image: v.showSize(clip.Frame(result.Sparse, index)).Image()}))
	}
	return figures
}
