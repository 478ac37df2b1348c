package video

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/picture"
)

// A container is a kind of video file. The codec is ffmpeg's default for it, so that any build works.
type container struct {
	muxer string
	// quality asks for little loss.
	quality []string
	// evenOnly is set where the usual codec, H.264, needs even sides for the usual 4:2:0 colour.
	evenOnly bool
}

// h264Quality has -q:v for the MPEG-4 encoder of builds that lack x264. Each ignores the other's option.
var h264Quality = []string{"-crf", "16", "-preset", "veryfast", "-q:v", "2"}

var containers = map[string]container{
	".mp4":  {"mp4", h264Quality, true},
	".m4v":  {"mp4", h264Quality, true},
	".mov":  {"mov", h264Quality, true},
	".mkv":  {"matroska", h264Quality, true},
	".webm": {"webm", []string{"-crf", "20", "-b:v", "0", "-cpu-used", "5"}, false},
	".avi":  {"avi", []string{"-q:v", "2"}, false},
}

func containerList() string { return strings.Join(slices.Sorted(maps.Keys(containers)), ", ") }

func (s Shape) isOdd() bool { return s.Rows%2 == 1 || s.Cols%2 == 1 }

func encodeArgs(path string, shape Shape) []string {
	c := containers[extension(path)]
	given, stored := "gray", "yuv420p"
	if shape.Channels == 3 {
		given = "rgb24"
	}
	if c.evenOnly && shape.isOdd() {
		stored = "yuv444p"
	}
	filters := "scale=out_color_matrix=bt601:out_range=tv:flags=" + scalerFlags + ",format=" + stored
	if shape.Aspect != nil {
		filters += ",setsar=" + shape.Aspect.String()
	}
	return slices.Concat([]string{
		"-f", "rawvideo", "-pixel_format", given, "-video_size", fmt.Sprintf("%dx%d", shape.Cols, shape.Rows),
		"-framerate", shape.Rate.String(), "-i", "pipe:0", "-vf", filters, "-colorspace", "smpte170m", "-color_range", "tv",
	}, c.quality, []string{"-xerror", "-f", c.muxer, plainFile(path)})
}

// encode takes no context: an interrupted run still writes its best point.
func encode(path string, shape Shape, frame func(index int) *picture.Picture) error {
	p, err := newProgram(context.Background(), "ffmpeg", encodeArgs(path, shape)...)
	if err != nil {
		return err
	}
	pipe, err := p.StdinPipe()
	if err != nil {
		return err
	}
	if err := p.Start(); err != nil {
		return err
	}
	for index := 0; index < shape.Frames && err == nil; index++ {
		_, err = pipe.Write(frame(index).Pack(picture.Layout{Channels: shape.Channels}))
	}
	// Some releases of ffmpeg exit with 0 when the disk fills as they finish the file.
	closeErr, exit := pipe.Close(), p.Wait()
	return cmp.Or(p.first(), exit, err, closeErr)
}
