package picture

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/spida-solver/spida/internal/format/tiff"
)

// maxProfile is the most bytes of a colour profile that is carried over. A larger one is dropped.
const maxProfile = 4 << 20

// metadata is what a file says that the decoders do not pass on. Its parsers ignore what they
// cannot make sense of, and leave it to the decoder to report damage.
type metadata struct {
	// orientation is EXIF's, from 1 to 8, or 0.
	orientation int
	profile     []byte
	// grey is set for grey with alpha, which decodes as colour.
	grey                     bool
	jpeg, lossy, studioRange bool
	// several is set if more pages or frames follow the first.
	several bool
	// unsupported names a feature that the decoder would misread, or not explain.
	unsupported string
}

func noMetadata([]byte) metadata { return metadata{} }

// span returns the n bytes of data at offset, or nil if they are not all there.
func span(data []byte, offset, n uint64) []byte {
	if offset > uint64(len(data)) || n > uint64(len(data))-offset {
		return nil
	}
	return data[offset : offset+n]
}

const (
	exifPrefix    = "Exif\x00\x00"
	profilePrefix = "ICC_PROFILE\x00"

	markerExif, markerProfile, markerScan = 0xe1, 0xe2, 0xda
)

// exifOrientation returns the orientation, from 1 to 8, or 0 if the data gives none.
func exifOrientation(exif []byte) int {
	return tiff.Orientation(bytes.TrimPrefix(exif, []byte(exifPrefix)))
}

func jpegMetadata(file []byte) metadata {
	meta := metadata{lossy: true, jpeg: true}
	for rest := file[min(2, len(file)):]; len(rest) >= 4 && rest[0] == 0xff && rest[1] != markerScan; {
		if rest[1] == 0xff { // Fill before a marker.
			rest = rest[1:]
			continue
		}
		marker, body := rest[1], span(rest, 4, uint64(binary.BigEndian.Uint16(rest[2:]))-2)
		if body == nil {
			break
		}
		rest = rest[4+len(body):]
		if marker == markerExif && bytes.HasPrefix(body, []byte(exifPrefix)) && meta.orientation == 0 {
			meta.orientation = exifOrientation(body)
		}
		if part, ok := bytes.CutPrefix(body, []byte(profilePrefix)); ok && marker == markerProfile && len(part) > 2 {
			meta.profile = append(meta.profile, part[2:]...) // The first two bytes number the parts.
		}
	}
	return meta
}

// pngChunks calls visit with each chunk that is whole.
func pngChunks(file []byte, visit func(kind string, body []byte)) {
	for at := uint64(len(pngMagic)); span(file, at, 8) != nil; {
		body := span(file, at+8, uint64(binary.BigEndian.Uint32(file[at:])))
		if body == nil {
			return
		}
		visit(string(file[at+4:at+8]), body)
		at += uint64(len(body)) + 12
	}
}

func pngMetadata(file []byte) (meta metadata) {
	var packedProfile []byte
	pngChunks(file, func(kind string, body []byte) {
		switch kind {
		case "IHDR":
			meta.grey = len(body) > 9 && body[9]&^pngAlpha == 0
		case "eXIf":
			meta.orientation = exifOrientation(body)
		case "acTL":
			meta.several = true
		case "iCCP":
			_, packedProfile, _ = bytes.Cut(body, []byte{0, 0}) // The end of the name, and the method.
		}
	})
	if packedProfile == nil {
		return meta
	}
	if r, err := zlib.NewReader(bytes.NewReader(packedProfile)); err == nil {
		meta.profile, _ = io.ReadAll(io.LimitReader(r, maxProfile)) // A part of a profile fails describes.
	}
	return meta
}

func webpMetadata(file []byte) (meta metadata) {
	for at := uint64(12); span(file, at, 8) != nil; {
		size := uint64(binary.LittleEndian.Uint32(file[at+4:]))
		switch body := span(file, at+8, size); string(file[at : at+4]) {
		case "VP8 ":
			meta.lossy, meta.studioRange = true, true
		case "EXIF":
			meta.orientation = exifOrientation(body)
		case "ICCP":
			meta.profile = body
		case "ANIM":
			meta.unsupported = "an animation"
		}
		at += 8 + size + size%2
	}
	return meta
}

func gifMetadata(file []byte) metadata {
	animation, err := ParseGIF(file)
	return metadata{several: err == nil && animation.Frames() > 1}
}

// describes reports whether profile is a whole ICC profile for that many channels.
func describes(profile []byte, channels int) bool {
	const headerSize = 128
	if len(profile) < headerSize || len(profile) > maxProfile || int64(binary.BigEndian.Uint32(profile)) > int64(len(profile)) {
		return false
	}
	space := string(profile[16:20])
	return (space == "GRAY" && channels == 1) || (space == "RGB " && channels == 3)
}
