package video

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
)

// NamesFolder reports whether an output is a folder of frames: it is a folder already, or has no
// extension, or ends in a slash.
func NamesFolder(path string) bool {
	return path != "" && (isFolder(path) || filepath.Ext(path) == "" || os.IsPathSeparator(path[len(path)-1]))
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// IsFormat reports whether the name of an output is one that [Write] takes.
func IsFormat(path string) bool {
	_, isVideo := containers[extension(path)]
	return isVideo || extension(path) == ".gif" || NamesFolder(path)
}

// CheckOutput reports why [Write] would fail, as far as that can be told without the frames.
func CheckOutput(path string) (err error) {
	switch {
	case !IsFormat(path):
		err = fmt.Errorf("a clip goes to a folder (a name without an extension), or to .tif, .fits, .gif, %s", containerList())
	case NamesFolder(path):
		err = checkFolder(path)
	case extension(path) != ".gif":
		_, err = findProgram("ffmpeg")
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// Losses says what the user should know about a clip of this shape in the format that path names.
func Losses(path string, shape Shape) []string {
	perSecond, _ := shape.Rate.Float64()
	switch {
	case NamesFolder(path):
		return nil
	case extension(path) == ".gif" && perSecond > picture.MaxAnimationRate:
		return []string{fmt.Sprintf("%s: GIF plays at most %d frames a second, not %.4g", path, picture.MaxAnimationRate, perSecond)}
	case containers[extension(path)].evenOnly && shape.isOdd():
		return []string{fmt.Sprintf("%s: an odd size, %d×%d, needs 4:4:4 colour, which some players lack", path, shape.Cols, shape.Rows)}
	}
	return nil
}

// Write writes a clip to a folder, a GIF or a video: all of it, or nothing. It asks frame for each
// index in order, on every rank of g, so frame may gather. All ranks must call it.
func Write(path string, shape Shape, g group.Group, frame func(index int) *picture.Picture) (err error) {
	asked := 0
	if group.Of(g).Rank() == 0 {
		err = write(path, shape, func(index int) *picture.Picture {
			asked++
			return frame(index)
		})
	}
	for ; g != nil && asked < shape.Frames; asked++ { // Rank 0 too keeps in step after a failure.
		frame(asked)
	}
	return group.Agree(g, err)
}

func write(path string, shape Shape, frame func(index int) *picture.Picture) error {
	if err := CheckOutput(path); err != nil {
		return err
	}
	switch {
	case NamesFolder(path):
		if err := writeFolder(path, shape.Frames, frame); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		return nil
	case extension(path) == ".gif":
		perSecond, _ := shape.Rate.Float64()
		return safefile.Write(path, func(w io.Writer) error { return picture.EncodeAnimation(w, shape.Frames, perSecond, frame) })
	}
	return safefile.WriteNamed(path, func(temp string) error { return encode(temp, shape, frame) })
}
