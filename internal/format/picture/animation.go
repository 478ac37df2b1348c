package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"io"
	"slices"
	"sort"
)

// The structure of a GIF.
const (
	gifHeaderSize, gifDescriptorSize   = 13, 10
	gifExtension, gifImage, gifTrailer = 0x21, 0x2c, 0x3b
	gifControl                         = 0xf9
	gifHasPalette, gifPaletteBits      = 0x80, 0x07
	gifTicksPerSecond, gifLeastDelay   = 100, 2
	gifDefaultDelay                    = 10
	gifSizeAt, gifFlagsAt              = 6, 10
)

// An Animation plays a GIF one frame at a time. The gif package would decode all frames at once,
// before anyone could know how many there are.
type Animation struct {
	// header holds the size and the global palette, and each of frames one frame's blocks.
	header []byte
	frames [][]byte
	// starts holds the tick at which each frame appears, and ticks is the length of all.
	starts []int
	ticks  int

	played int
	canvas *image.RGBA
	// dispose undoes as much of the last frame as it asked for.
	dispose func()
}

// ParseGIF finds the frames of a GIF without decoding them.
func ParseGIF(file []byte) (*Animation, error) {
	errDamaged := errors.New("the GIF data is damaged or cut short")
	if len(file) < gifHeaderSize {
		return nil, errDamaged
	}
	at := gifHeaderSize + paletteSize(file[gifFlagsAt])
	a := &Animation{header: file[:min(at, len(file))]}
	for start, delay := at, 0; at < len(file); {
		switch rest := file[at:]; {
		case rest[0] == gifTrailer && len(a.frames) > 0:
			return a, nil
		case rest[0] == gifExtension && len(rest) > 6:
			if rest[1] == gifControl {
				delay = int(binary.LittleEndian.Uint16(rest[4:]))
			}
			at = skipBlocks(file, at+2)
		case rest[0] == gifImage && len(rest) > gifDescriptorSize:
			at = skipBlocks(file, at+gifDescriptorSize+paletteSize(rest[gifDescriptorSize-1])+1)
			if delay < gifLeastDelay { // As browsers play it.
				delay = gifDefaultDelay
			}
			a.frames, a.starts, a.ticks = append(a.frames, file[start:at]), append(a.starts, a.ticks), a.ticks+delay
			start, delay = at, 0
		default:
			return nil, errDamaged
		}
	}
	return nil, errDamaged
}

func paletteSize(flags byte) int {
	if flags&gifHasPalette == 0 {
		return 0
	}
	return 3 << (1 + flags&gifPaletteBits)
}

// skipBlocks returns the end of the run of data blocks that starts at the given offset.
func skipBlocks(file []byte, at int) int {
	for at < len(file) && file[at] != 0 {
		at += 1 + int(file[at])
	}
	return min(at+1, len(file))
}

// Frames returns the number of frames.
func (a *Animation) Frames() int { return len(a.frames) }

// Rate returns the mean number of frames a second, as a fraction.
func (a *Animation) Rate() (frames, seconds int64) {
	return gifTicksPerSecond * int64(len(a.frames)), int64(a.ticks)
}

// Before returns the number of frames that appear before the given time.
func (a *Animation) Before(seconds float64) int {
	return sort.Search(len(a.starts), func(i int) bool { return float64(a.starts[i])/gifTicksPerSecond >= seconds })
}

// Next returns the whole picture as it stands after the next frame, or io.EOF. What no frame has
// covered is black.
func (a *Animation) Next() (*Picture, error) {
	if a.played == len(a.frames) {
		return nil, io.EOF
	}
	if a.canvas == nil {
		cols, rows := int(binary.LittleEndian.Uint16(a.header[gifSizeAt:])), int(binary.LittleEndian.Uint16(a.header[gifSizeAt+2:]))
		if err := CheckSize(rows, cols, 3*(8+decoderBytes)); err != nil {
			return nil, err
		}
		a.canvas, a.dispose = image.NewRGBA(image.Rect(0, 0, cols, rows)), func() {}
	}
	single, err := gif.DecodeAll(bytes.NewReader(slices.Concat(a.header, a.frames[a.played], []byte{gifTrailer})))
	if a.played++; err != nil {
		return nil, fmt.Errorf("frame %d of the GIF is damaged (%w)", a.played, err)
	}
	a.dispose()
	a.dispose = a.disposal(single)
	draw.Draw(a.canvas, single.Image[0].Rect, single.Image[0], single.Image[0].Rect.Min, draw.Over)
	r := &raster{rows: a.canvas.Rect.Dy(), cols: a.canvas.Rect.Dx(), channels: 3}
	r.fromSamples(a.canvas.Pix, a.canvas.Stride, Layout{Channels: 3, Alpha: true}, false)
	return r.picture(0), nil
}

// disposal must be called before the frame is drawn.
func (a *Animation) disposal(single *gif.GIF) func() {
	frame := single.Image[0]
	switch single.Disposal[0] {
	case gif.DisposalPrevious:
		saved := slices.Clone(a.canvas.Pix)
		return func() { copy(a.canvas.Pix, saved) }
	case gif.DisposalBackground:
		var background color.Color = color.Black
		transparent := slices.Contains(frame.Palette, color.Color(color.RGBA{}))
		if palette, _ := single.Config.ColorModel.(color.Palette); int(single.BackgroundIndex) < len(palette) && !transparent {
			background = palette[single.BackgroundIndex]
		}
		return func() { draw.Draw(a.canvas, frame.Rect, image.NewUniform(background), image.Point{}, draw.Src) }
	}
	return func() {}
}
