package picture

import (
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/webp"

	"github.com/spida-solver/spida/internal/format/fits"
	"github.com/spida-solver/spida/internal/format/tiff"
)

// A format is a kind of image file. Reading picks one by magic, and writing by extension.
type format struct {
	name       string
	extensions []string
	magic      func(head []byte) bool
	decode     func(file []byte, r request) (*Picture, error)
	// encode is nil for a format that is only read.
	encode func(io.Writer, *Picture) error
	// These say what encode can store. A scientific format holds floats, stacks and any number of channels.
	deep, alpha, scientific bool
}

// A request says what to read of a file: all slices or the first, and which of its images.
type request struct {
	stack bool
	name  string
}

var formats = []format{
	{"PNG", []string{".png"}, startsWith(pngMagic), pngCodec.read, EncodePNG, true, true, false},
	{"JPEG", []string{".jpg", ".jpeg"}, startsWith("\xff\xd8\xff"), jpegCodec.read, encodeJPEG, false, false, false},
	{"TIFF", []string{".tif", ".tiff", ".btf", ".tf8"}, tiff.Matches, decodeTIFF, encodeTIFF, true, true, true},
	{"FITS", []string{".fits", ".fit", ".fts"}, startsWith(fits.Magic), decodeFITS, encodeFITS, true, false, true},
	{"BMP", []string{".bmp"}, startsWith("BM"), bmpCodec.read, encodeBMP, false, false, false},
	{"GIF", []string{".gif"}, startsWith("GIF87a", "GIF89a"), gifCodec.read, encodeGIF, false, true, false},
	{"WebP", []string{".webp"}, isWebP, webpCodec.read, nil, false, false, false},
}

// A codec reads a format through a decoder of the image package's kind.
type codec struct {
	config   func(io.Reader) (image.Config, error)
	decode   func(io.Reader) (image.Image, error)
	metadata func(file []byte) metadata
}

var (
	pngCodec  = codec{png.DecodeConfig, png.Decode, pngMetadata}
	jpegCodec = codec{jpeg.DecodeConfig, jpeg.Decode, jpegMetadata}
	bmpCodec  = codec{bmp.DecodeConfig, bmp.Decode, noMetadata}
	gifCodec  = codec{gif.DecodeConfig, gif.Decode, gifMetadata}
	webpCodec = codec{webp.DecodeConfig, webp.Decode, webpMetadata}
)

func startsWith(magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return strings.HasPrefix(string(head), magic) })
	}
}

func isWebP(head []byte) bool {
	return len(head) >= 12 && string(head[:4]) == "RIFF" && string(head[8:12]) == "WEBP"
}

// phoneFormat matches the start of HEIC and AVIF files, which Go has no decoder for.
var phoneFormat = regexp.MustCompile(`(?s)^.{4}ftyp(hei|mif1|avif)`)

func byMagic(head []byte) *format {
	return find(func(f format) bool { return f.magic(head) })
}

func isGzip(path string) bool { return strings.EqualFold(filepath.Ext(path), ".gz") }

func byExtension(path string) *format {
	zipped := isGzip(path)
	if zipped {
		path = path[:len(path)-len(".gz")]
	}
	extension := strings.ToLower(filepath.Ext(path))
	return find(func(f format) bool { return slices.Contains(f.extensions, extension) && (f.scientific || !zipped) })
}

func find(matches func(format) bool) *format {
	if i := slices.IndexFunc(formats, matches); i >= 0 {
		return &formats[i]
	}
	return nil
}

// IsFormat reports whether path has the extension of an image file, as opposed to an array's.
func IsFormat(path string) bool { return byExtension(path) != nil }

// HoldsFloats reports whether the format that path names can hold any values, and stacks: TIFF, FITS or an array.
func HoldsFloats(path string) bool {
	f := byExtension(path)
	return f == nil || f.scientific
}

// IsFITS reports whether path has the extension of a FITS file.
func IsFITS(path string) bool {
	f := byExtension(path)
	return f != nil && f.name == "FITS"
}
