package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"
	"strings"

	"golang.org/x/image/bmp"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/npy"
	"github.com/spida-solver/spida/internal/format/tiff"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// MaxPixels is the most pixels of a picture or a frame.
const MaxPixels = 250_000_000

// decoderBytes bounds what a decoder holds for a sample; the most is progressive JPEG's.
const decoderBytes = 5

// Read reads an image file, whatever its extension, or an array of two or three axes. Of a stack
// it reads the first slice.
func Read(path string) (*Picture, error) { return read(path, false) }

// ReadStack is Read for all the slices of a stack. An array's first axis counts them, if it has over two.
func ReadStack(path string) (*Picture, error) { return read(path, true) }

func read(arg string, stack bool) (*Picture, error) {
	path := array.Path(arg)
	if array.IsFormat(path) {
		return readArray(arg, stack)
	}
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p, err := readImage(file, request{stack, strings.TrimPrefix(arg[len(path):], ":")})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if p.dropInfinities(); p.Skipped > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("only the first of its %d slices is used", p.Skipped+1))
	}
	for i, note := range p.Notes {
		p.Notes[i] = path + ": " + note
	}
	return p, nil
}

func readImage(file *input.File, r request) (*Picture, error) {
	head, _ := file.Peek(16) // A shorter file matches no format, or fails in its decoder.
	f := byMagic(head)
	switch {
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case bytes.HasPrefix(head, []byte(npy.Magic)):
		return readUnnamedArray(file, r.stack)
	case f == nil && phoneFormat.Match(head):
		return nil, errors.New("HEIC and AVIF are not supported; export the photo as PNG, TIFF or JPEG")
	case f == nil:
		return nil, errors.New("not a PNG, JPEG, TIFF, FITS, BMP, GIF or WebP image")
	case r.name != "" && f.name != "FITS":
		return nil, fmt.Errorf("a %s has no named images; leave out \":%s\"", f.name, r.name)
	}
	data, err := content(file)
	if err != nil {
		return nil, err
	}
	p, err := f.decode(data, r)
	return p, f.explain(err)
}

// content allocates once where the size is known: an uncompressed photo is tens of megabytes.
func content(file *input.File) ([]byte, error) {
	plain := file.Plain()
	if plain == nil {
		return input.ReadAll(file)
	}
	if err := limits.Check("the file", int(plain.Size())); err != nil {
		return nil, err
	}
	data := make([]byte, plain.Size())
	_, err := io.ReadFull(plain, data)
	return data, err
}

func (c codec) read(data []byte, _ request) (*Picture, error) {
	meta := c.metadata(data)
	if meta.unsupported != "" {
		return nil, unsupportedError(meta.unsupported)
	}
	config, err := c.config(bytes.NewReader(data))
	if err != nil {
		return nil, decoderError{err}
	}
	channels := 3
	if config.ColorModel == color.GrayModel || config.ColorModel == color.Gray16Model {
		channels = 1
	}
	if err := CheckSize(config.Height, config.Width, channels*(8+decoderBytes)); err != nil {
		return nil, err
	}
	if meta.jpeg {
		data = withoutMiscountedRestarts(data)
	}
	decoded, err := c.decode(bytes.NewReader(data))
	if err != nil {
		return nil, decoderError{err}
	}
	if decoded.Bounds().Empty() {
		return nil, errors.New("the image has no pixels")
	}
	p := newRaster(decoded, meta).picture(meta.orientation)
	if p.Lossy = meta.lossy; describes(meta.profile, p.Channels) {
		p.profile = bytes.Clone(meta.profile)
	}
	if meta.several {
		p.Notes = append(p.Notes, "only the first page or frame is used")
	}
	return p, nil
}

// CheckSize refuses a size that is over the limit, or that memory cannot hold at pixelBytes a pixel.
func CheckSize(rows, cols, pixelBytes int) error {
	what := fmt.Sprintf("an image of %d×%d pixels", cols, rows)
	if rows <= 0 || cols <= 0 {
		return errors.New(what + " is empty")
	}
	if float64(rows)*float64(cols) > MaxPixels {
		return fmt.Errorf("%s is over the limit of %d megapixels", what, MaxPixels/1_000_000)
	}
	return limits.Check(what, rows, cols, pixelBytes)
}

// checkPlanes is CheckSize for so many planes of floats, and one more to turn them in.
func checkPlanes(rows, cols, planes int) error {
	if err := CheckSize(rows, cols, 8); err != nil {
		return err
	}
	return limits.Check(fmt.Sprintf("%d planes of %d×%d pixels", planes, cols, rows), rows, cols, planes+1, 8)
}

// A decoderError comes from a codec, which does not say whether the file is at fault.
type decoderError struct{ error }

func (e decoderError) Unwrap() error { return e.error }

// An unsupportedError names a feature of a sound file.
type unsupportedError string

func (e unsupportedError) Error() string { return string(e) }

func (f *format) explain(err error) error {
	switch {
	case errors.As(err, new(unsupportedError)), errors.As(err, new(png.UnsupportedError)), errors.As(err, new(jpeg.UnsupportedError)),
		errors.As(err, new(tiff.UnsupportedError)), errors.Is(err, bmp.ErrUnsupported):
		return fmt.Errorf("this kind of %s is not supported (%w); save it as PNG or .npy", f.name, err)
	case errors.As(err, new(decoderError)), errors.As(err, new(tiff.DamageError)):
		return fmt.Errorf("the %s data is damaged or cut short (%w)", f.name, err)
	}
	return err
}
