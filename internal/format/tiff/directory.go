package tiff

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"
)

const (
	tagKind, tagWidth, tagHeight, tagBits, tagCompression, tagPhotometric = 254, 256, 257, 258, 259, 262
	tagOldKind, tagFillOrder, tagDescription, tagStripOffsets             = 255, 266, 270, 273
	tagOrientation, tagSamples, tagRowsPerStrip, tagStripBytes            = 274, 277, 278, 279
	tagXResolution, tagYResolution, tagPlanes, tagFaxOptions, tagUnit     = 282, 283, 284, 292, 296
	tagPredictor, tagPalette, tagTileWidth, tagTileHeight                 = 317, 320, 322, 323
	tagTileOffsets, tagTileBytes, tagChildren, tagExtraSamples            = 324, 325, 330, 338
	tagSampleFormat, tagJPEGTables, tagDepth, tagMetaMorph, tagProfile    = 339, 347, 32997, 33629, 34675

	typeText, typeShort, typeLong, typeRational, typeBytes, typeFloat, typeDouble, typeLong8 = 2, 3, 4, 5, 7, 11, 12, 16
)

// typeSizes gives the bytes of a value of each type.
var typeSizes = [...]int{1: 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 16: 8, 8, 8}

// A file is the bytes of a TIFF, and how its numbers are stored.
type file struct {
	data  []byte
	order binary.ByteOrder
	// word is the size of an offset: 4, or 8 in BigTIFF.
	word int
}

// Matches reports whether a file that starts with head is a TIFF.
func Matches(head []byte) bool {
	_, ok := open(head)
	return ok
}

func open(data []byte) (*file, bool) {
	f := &file{data: data, order: binary.LittleEndian, word: 4}
	switch string(data[:min(4, len(data))]) {
	case "II*\x00":
	case "II+\x00":
		f.word = 8
	case "MM\x00*":
		f.order = binary.BigEndian
	case "MM\x00+":
		f.order, f.word = binary.BigEndian, 8
	default:
		return nil, false
	}
	return f, true
}

// span returns the n bytes at offset, or nil if they are not all there.
func (f *file) span(offset, n int) []byte {
	if offset < 0 || n < 0 || offset > len(f.data) || n > len(f.data)-offset {
		return nil
	}
	return f.data[offset : offset+n]
}

// unsigned reads a number of 1, 2, 4 or 8 bytes. With none, it is 0.
func unsigned(order binary.ByteOrder, b []byte) uint64 {
	switch len(b) {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(order.Uint16(b))
	case 4:
		return uint64(order.Uint32(b))
	case 8:
		return order.Uint64(b)
	}
	return 0
}

// whole is unsigned, held to a size that no file reaches and whose small multiples do not overflow.
func (f *file) whole(b []byte) int { return int(min(unsigned(f.order, b), 1<<50)) }

func (f *file) entrySize() int { return 4 + 2*f.word }

func (f *file) countSize() int {
	if f.word == 8 {
		return 8
	}
	return 2
}

// A directory is the list of tags of one page.
type directory struct {
	*file
	entries []byte
}

func (f *file) directoryAt(offset int) (d directory, next int, ok bool) {
	count := f.whole(f.span(offset, f.countSize()))
	d = directory{f, f.span(offset+f.countSize(), count*f.entrySize())}
	return d, f.whole(f.span(offset+f.countSize()+len(d.entries), f.word)), len(d.entries) > 0
}

func (f *file) firstOffset() int { return f.whole(f.span(f.word, f.word)) }

// directories returns the chain of pages, as far as it is sound.
func (f *file) directories() (all []directory, err error) {
	seen, room := map[int]bool{}, len(f.data)
	for offset := f.firstOffset(); len(all) == 0 || offset != 0; {
		d, next, ok := f.directoryAt(offset)
		if room -= len(d.entries); !ok || seen[offset] || room < 0 {
			return all, errors.New("the list of pages is broken")
		}
		all, seen[offset], offset = append(all, d), true, next
	}
	return all, nil
}

// A field is the values of a tag. One that is absent, or lies outside the file, has none.
type field struct {
	*file
	kind, count int
	values      []byte
}

func (d directory) field(tag int) field {
	for rest := d.entries; len(rest) > 0; rest = rest[d.entrySize():] {
		kind := d.whole(rest[2:4])
		if d.whole(rest[:2]) != tag || kind >= len(typeSizes) || typeSizes[kind] == 0 {
			continue
		}
		count, values := d.whole(rest[4:][:d.word]), rest[4+d.word:][:d.word]
		if size := count * typeSizes[kind]; size <= d.word {
			values = values[:size]
		} else if values = d.span(d.whole(values), size); values == nil {
			break
		}
		return field{d.file, kind, count, values}
	}
	return field{}
}

// at returns the i-th value, or 0 if there are fewer.
func (f field) at(i int) int {
	if i >= f.count {
		return 0
	}
	return f.whole(f.values[i*typeSizes[f.kind]:][:typeSizes[f.kind]])
}

func (d directory) number(tag, otherwise int) int {
	if f := d.field(tag); f.count > 0 {
		return f.at(0)
	}
	return otherwise
}

func (d directory) fraction(tag int) float64 {
	switch f := d.field(tag); {
	case f.count == 0:
		return 0
	case f.kind == typeRational:
		return float64(d.whole(f.values[:4])) / float64(d.whole(f.values[4:8]))
	case f.kind == typeFloat:
		return float64(math.Float32frombits(d.order.Uint32(f.values)))
	case f.kind == typeDouble:
		return math.Float64frombits(d.order.Uint64(f.values))
	default:
		return float64(f.at(0))
	}
}

func (d directory) text(tag int) string {
	text, _, _ := strings.Cut(string(d.field(tag).values), "\x00")
	return text
}

func (d directory) orientation() int {
	if value := d.number(tagOrientation, 0); value <= 8 {
		return value
	}
	return 0
}

// Orientation returns the orientation in EXIF data, which has TIFF's structure: from 1 to 8, or 0 for none.
func Orientation(exif []byte) int {
	f, ok := open(exif)
	if !ok {
		return 0
	}
	d, _, _ := f.directoryAt(f.firstOffset())
	return d.orientation()
}
