package picture

import (
	"bytes"
	"encoding/binary"
)

// The tags and types of TIFF, whose structure EXIF shares.
const (
	tagWidth, tagHeight, tagBits, tagCompression, tagPhotometric = 256, 257, 258, 259, 262
	tagStripOffsets, tagOrientation, tagSamples, tagRowsPerStrip = 273, 274, 277, 278
	tagStripBytes, tagPlanes, tagExtraSamples, tagProfile        = 279, 284, 338, 34675

	typeShort, typeLong, typeBytes = 3, 4, 7

	photometricGrey, photometricRGB = 1, 2

	entrySize = 12
)

// A directory is the first list of tags in TIFF or EXIF data. The zero directory has no tags.
type directory struct {
	data    []byte
	order   binary.ByteOrder
	entries []byte
	// more is set if another directory follows.
	more bool
}

func firstDirectory(data []byte) directory {
	d := directory{data: data}
	switch {
	case len(data) >= 8 && string(data[:4]) == "II*\x00":
		d.order = binary.LittleEndian
	case len(data) >= 8 && string(data[:4]) == "MM\x00*":
		d.order = binary.BigEndian
	default:
		return directory{}
	}
	start := uint64(d.order.Uint32(data[4:]))
	count := span(data, start, 2)
	if count == nil {
		return directory{}
	}
	size := uint64(d.order.Uint16(count)) * entrySize
	d.entries = span(data, start+2, size)
	next := span(data, start+2+size, 4)
	d.more = next != nil && d.order.Uint32(next) != 0
	return d
}

func (d directory) entry(tag uint16) []byte {
	for rest := d.entries; len(rest) >= entrySize; rest = rest[entrySize:] {
		if d.order.Uint16(rest) == tag {
			return rest[:entrySize]
		}
	}
	return nil
}

// number returns the value of a tag that holds one number, or else 0.
func (d directory) number(tag uint16) uint32 {
	entry := d.entry(tag)
	if entry == nil || d.order.Uint32(entry[4:]) != 1 {
		return 0
	}
	switch d.order.Uint16(entry[2:]) {
	case typeShort:
		return uint32(d.order.Uint16(entry[8:]))
	case typeLong:
		return d.order.Uint32(entry[8:])
	}
	return 0
}

func (d directory) orientation() int {
	if value := d.number(tagOrientation); value <= 8 {
		return int(value)
	}
	return 0
}

// exifOrientation returns the orientation, from 1 to 8, or 0 if the data gives none.
func exifOrientation(exif []byte) int {
	return firstDirectory(bytes.TrimPrefix(exif, []byte(exifPrefix))).orientation()
}

func tiffMetadata(file []byte) metadata {
	d := firstDirectory(file)
	meta := metadata{orientation: d.orientation(), several: d.more}
	if entry := d.entry(tagProfile); entry != nil {
		meta.profile = span(file, uint64(d.order.Uint32(entry[8:])), uint64(d.order.Uint32(entry[4:])))
	}
	// The decoder takes a fax's "white" runs for white, even where the file says that zero is black.
	const fax3, fax4 = 3, 4
	compression := d.number(tagCompression)
	meta.inverted = (compression == fax3 || compression == fax4) && d.number(tagPhotometric) == photometricGrey
	if d.number(tagPlanes) == 2 && d.number(tagSamples) > 1 {
		meta.unsupported = "a separate plane for each colour"
	}
	return meta
}
