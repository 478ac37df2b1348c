package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/input"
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

func read(path string, stack bool) (*Picture, error) {
	if array.IsFormat(array.Path(path)) {
		return readArray(path, stack)
	}
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p, err := readImage(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, note := range p.Notes {
		p.Notes[i] = path + ": " + note
	}
	return p, nil
}

func readImage(file *input.File) (*Picture, error) {
	head, _ := file.Peek(16) // A shorter file matches no format, or fails in its decoder.
	f := byMagic(head)
	switch {
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case f == nil && phoneFormat.Match(head):
		return nil, errors.New("HEIC and AVIF are not supported; export the photo as PNG, TIFF or JPEG")
	case f == nil:
		return nil, errors.New("not a PNG, JPEG, TIFF, BMP, GIF or WebP image")
	}
	data, err := content(file)
	if err != nil {
		return nil, err
	}
	return f.read(data)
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

func (f *format) read(data []byte) (*Picture, error) {
	meta := f.metadata(data)
	if meta.unsupported != "" {
		return nil, f.unsupported(meta.unsupported)
	}
	config, err := f.config(bytes.NewReader(data))
	if err != nil {
		return nil, f.explain(err)
	}
	channels := 3
	if config.ColorModel == color.GrayModel || config.ColorModel == color.Gray16Model {
		channels = 1
	}
	if err := CheckSize(config.Height, config.Width, channels*(8+decoderBytes)); err != nil {
		return nil, err
	}
	decoded, err := f.decode(bytes.NewReader(data))
	if err != nil {
		return nil, f.explain(err)
	}
	if decoded.Bounds().Empty() {
		return nil, errors.New("the image has no pixels")
	}
	p := newRaster(decoded, meta).picture(meta.orientation)
	if p.Lossy = meta.lossy; describes(meta.profile, p.Channels) {
		p.profile = bytes.Clone(meta.profile)
	}
	for k := 0; meta.inverted && k < len(p.Pixels); k++ {
		p.Pixels[k] = 1 - p.Pixels[k]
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

func (f *format) explain(err error) error {
	if errors.As(err, new(png.UnsupportedError)) || errors.As(err, new(jpeg.UnsupportedError)) ||
		errors.As(err, new(tiff.UnsupportedError)) || errors.Is(err, bmp.ErrUnsupported) {
		return f.unsupported(err.Error())
	}
	return fmt.Errorf("the %s data is damaged or cut short (%w)", f.name, err)
}

func (f *format) unsupported(what string) error {
	return fmt.Errorf("this kind of %s is not supported (%s); save it as PNG or .npy", f.name, what)
}
