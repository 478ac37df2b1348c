package video

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"math/big"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/picture"
)

// A source gives the frames that the options ask for, already shrunk.
type source struct {
	// expected is the likely number of frames, or 0 if there is no telling.
	expected int
	// skipped is the likely number before them. rough says that both are guesses from a rate that varies.
	skipped        int
	rough, stacked bool
	rate, aspect   *big.Rat
	notes          []string
	// next returns io.EOF after the last frame. A frame is valid until the next call.
	next  func() (*picture.Picture, error)
	close func()
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func open(ctx context.Context, path string, o Options) (*source, error) {
	if isFolder(path) {
		return openFolder(path, o)
	}
	if o.Stack != nil || isStack(path) {
		return openStack(path, o)
	}
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var s *source
	if magic, _ := file.Peek(4); strings.HasPrefix(string(magic), "GIF8") {
		s, err = openGIF(file, o)
	} else {
		s, err = openVideo(ctx, path, o)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	next := s.next
	s.next = func() (*picture.Picture, error) {
		frame, err := next()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return frame, nil
	}
	return s, nil
}

func openGIF(file io.Reader, o Options) (*source, error) {
	data, err := input.ReadAll(file)
	if err != nil {
		return nil, err
	}
	animation, err := picture.ParseGIF(data)
	if err != nil {
		return nil, err
	}
	s := &source{rate: big.NewRat(animation.Rate()), close: func() {}}
	skip := o.Skip + animation.Before(o.startSeconds())
	if o.Rate != nil {
		skip = o.skipped(o.Rate)
	}
	s.expected = o.kept(animation.Frames() - skip)
	left := s.expected
	s.next = func() (*picture.Picture, error) {
		if left == 0 {
			return nil, io.EOF
		}
		// Each frame is drawn over the last, so those before the start are played too.
		for left--; ; skip-- {
			frame, err := animation.Next()
			if err != nil {
				return nil, err
			}
			if skip == 0 {
				return o.shrink(frame), nil
			}
		}
	}
	return s, nil
}

// videoExtensions are those of the usual files that ffmpeg reads.
var videoExtensions = strings.Fields(`.gif .mp4 .m4v .mov .qt .3gp .3g2 .mkv .webm .avi .mpg .mpeg .m1v .m2v .vob .ts .mts
	.m2ts .flv .f4v .wmv .asf .ogv .ogg .y4m .h264 .264 .h265 .265 .hevc .ivf .obu .nut .mxf .dv .rm .rmvb .wtv .dav .apng
	.mjpeg .mjpg .ser .cine .m3u8 .ffconcat`)

// videoMagic matches the start of the commonest containers, in hexadecimal: MP4, Matroska, AVI, GIF and MPEG.
var videoMagic = regexp.MustCompile(`^(.{8}66747970|1a45dfa3|52494646|47494638|000001ba)`)

// IsSource reports whether path is a folder, or a file that is named or starts as a video or a stack does.
func IsSource(path string) bool {
	return isFolder(path) || isStackImage(path) || slices.Contains(videoExtensions, extension(path)) || videoMagic.MatchString(hex.EncodeToString(head(path)))
}

// head returns the first bytes of a plain file or of standard input, or nil. A pipe would lose them.
func head(path string) []byte {
	if info, err := os.Stat(path); path != input.Stdin && (err != nil || !info.Mode().IsRegular()) {
		return nil
	}
	file, err := input.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start, _ := file.Peek(64) // A shorter file gives what it has.
	return start
}
