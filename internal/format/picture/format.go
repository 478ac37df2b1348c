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
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"
)

// A format is a kind of image file. Reading picks one by magic, and writing by extension.
type format struct {
	name       string
	extensions []string
	magic      func(head []byte) bool
	config     func(io.Reader) (image.Config, error)
	decode     func(io.Reader) (image.Image, error)
	metadata   func(file []byte) metadata
	// encode is nil for a format that is only read.
	encode func(io.Writer, *Picture) error
	// deep and alpha say what encode can store.
	deep, alpha bool
}

var formats = []format{
	{"PNG", []string{".png"}, startsWith(pngMagic), png.DecodeConfig, png.Decode, pngMetadata, EncodePNG, true, true},
	{"JPEG", []string{".jpg", ".jpeg"}, startsWith("\xff\xd8\xff"), jpeg.DecodeConfig, jpeg.Decode, jpegMetadata, encodeJPEG, false, false},
	{"TIFF", []string{".tif", ".tiff"}, startsWith("II*\x00", "MM\x00*"), tiff.DecodeConfig, tiff.Decode, tiffMetadata, encodeTIFF, true, true},
	{"BMP", []string{".bmp"}, startsWith("BM"), bmp.DecodeConfig, bmp.Decode, noMetadata, encodeBMP, false, false},
	{"GIF", []string{".gif"}, startsWith("GIF87a", "GIF89a"), gif.DecodeConfig, gif.Decode, gifMetadata, encodeGIF, false, true},
	{"WebP", []string{".webp"}, isWebP, webp.DecodeConfig, webp.Decode, webpMetadata, nil, false, false},
}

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

func byExtension(path string) *format {
	extension := strings.ToLower(filepath.Ext(path))
	return find(func(f format) bool { return slices.Contains(f.extensions, extension) })
}

func find(matches func(format) bool) *format {
	if i := slices.IndexFunc(formats, matches); i >= 0 {
		return &formats[i]
	}
	return nil
}

// IsFormat reports whether path has the extension of an image file, as opposed to an array's.
func IsFormat(path string) bool { return byExtension(path) != nil }
