package tiff

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// Encode writes big-endian, uncompressed TIFF, or BigTIFF from 4 GB. A stack is laid out as ImageJ
// wants it. The samples are floats of 32 or 64 bits, or unsigned of up to 16, which are rounded and clipped.
func Encode(w io.Writer, m *Image) error {
	e := newEncoder(m)
	if len(e.header(4))+e.pages*m.Rows*e.rowBytes() > math.MaxUint32 {
		return e.write(w, 8)
	}
	return e.write(w, 4)
}

// An encoder writes all directories, and then the pages with no gap between them, in a strip each.
type encoder struct {
	*Image
	// colours counts the channels in one page, and samples adds the alpha.
	colours, samples, pages int
}

func newEncoder(m *Image) *encoder {
	e := &encoder{Image: m, colours: m.Channels, pages: max(m.Slices, 1)}
	if m.Slices > 0 && m.Alpha == nil && (m.Stains || m.Channels != 3) {
		e.colours, e.pages = 1, m.Slices*m.Channels
	}
	if e.samples = e.colours; m.Alpha != nil {
		if m.Channels == 1 {
			e.colours = 3 // Few programs read grey with alpha.
		}
		e.samples = e.colours + 1
	}
	return e
}

func (e *encoder) rowBytes() int { return (e.Cols*e.samples*e.Sample.Bits + 7) / 8 }

func (e *encoder) isRGB() bool { return e.colours == 3 && !e.Stains }

// alphaAt returns the place of the alpha among a pixel's samples: it is the first of the extra ones.
func (e *encoder) alphaAt() int {
	if e.isRGB() {
		return 3
	}
	return 1
}

func (e *encoder) write(w io.Writer, word int) error {
	_, err := w.Write(e.header(word))
	values, row := make([]float64, e.Cols*e.samples), make([]byte, 0, e.rowBytes())
	perSlice := e.pages / max(e.Slices, 1)
	for k := 0; k < e.pages*e.Rows && err == nil; k++ {
		page := k / e.Rows
		e.gather(values, page%perSlice, (page/perSlice*e.Rows+k%e.Rows)*e.Cols)
		_, err = w.Write(e.appendRow(row, values))
	}
	return err
}

// gather interleaves the row that lies at start in each plane, from the given channel on.
func (e *encoder) gather(values []float64, channel, start int) {
	for c := range e.colours {
		at := c
		if e.Alpha != nil && c >= e.alphaAt() {
			at++
		}
		for j, v := range e.plane(min(channel+c, e.Channels-1))[start:][:e.Cols] {
			values[j*e.samples+at] = v
		}
	}
	for j := 0; e.Alpha != nil && j < e.Cols; j++ {
		values[j*e.samples+e.alphaAt()] = float64(e.Alpha[start+j]) / math.MaxUint16 / e.factor()
	}
}

// factor takes Pixels to the floats of the file.
func (e *encoder) factor() float64 {
	if e.Sample.Float {
		return e.White
	}
	return 1
}

func (e *encoder) appendRow(row []byte, values []float64) []byte {
	if e.Sample.Float {
		return e.Sample.AppendFloats(row, values, e.White)
	}
	var window uint64
	bits, held := e.Sample.Bits, 0
	top := float64(int(1)<<bits - 1)
	for _, v := range values {
		for window, held = window<<bits|level(v, top), held+bits; held >= 8; held -= 8 {
			row = append(row, byte(window>>(held-8)))
		}
	}
	if held > 0 {
		row = append(row, byte(window<<(8-held)))
	}
	return row
}

// An entry is a tag with its values.
type entry struct {
	tag, kind int
	values    []byte
}

func appendNumber(b []byte, size, v int) []byte {
	return append(b, binary.BigEndian.AppendUint64(nil, uint64(v))[8-size:]...)
}

func numbers(tag, kind int, values ...int) entry {
	e := entry{tag: tag, kind: kind}
	for _, v := range values {
		e.values = appendNumber(e.values, typeSizes[kind], v)
	}
	return e
}

// header returns all that precedes the samples, with offsets of the given size.
func (e *encoder) header(word int) []byte {
	return e.directories(word, len(e.directories(word, 0)))
}

func (e *encoder) directories(word, samplesAt int) []byte {
	f, offsetType, out := file{word: word}, typeLong, []byte("MM\x00*")
	if word == 8 {
		offsetType, out = typeLong8, []byte("MM\x00+\x00\x08\x00\x00")
	}
	pageBytes := e.Rows * e.rowBytes()
	out = appendNumber(out, word, 2*word)
	for page := range e.pages {
		entries := append(e.entries(page), numbers(tagStripOffsets, offsetType, samplesAt+page*pageBytes), numbers(tagStripBytes, offsetType, pageBytes))
		slices.SortFunc(entries, func(a, b entry) int { return a.tag - b.tag })
		out = appendNumber(out, f.countSize(), len(entries))
		var long []byte // The values that do not fit in their entries follow the directory.
		longAt := len(out) + len(entries)*f.entrySize() + word
		for _, t := range entries {
			out = appendNumber(appendNumber(appendNumber(out, 2, t.tag), 2, t.kind), word, len(t.values)/typeSizes[t.kind])
			if len(t.values) <= word {
				out = append(append(out, t.values...), make([]byte, word-len(t.values))...)
				continue
			}
			out = appendNumber(out, word, longAt+len(long))
			long = append(append(long, t.values...), make([]byte, len(t.values)%2)...)
		}
		next := longAt + len(long)
		if page == e.pages-1 {
			next = 0
		}
		out = append(appendNumber(out, word, next), long...)
	}
	return out
}

func (e *encoder) entries(page int) []entry {
	each := func(v int) []int { return slices.Repeat([]int{v}, e.samples) }
	photometric, extras := photometricGrey, make([]int, e.samples-e.alphaAt())
	if e.isRGB() {
		photometric = photometricRGB
	}
	entries := []entry{
		numbers(tagWidth, typeLong, e.Cols), numbers(tagHeight, typeLong, e.Rows), numbers(tagBits, typeShort, each(e.Sample.Bits)...),
		numbers(tagCompression, typeShort, uncompressed), numbers(tagPhotometric, typeShort, photometric),
		numbers(tagSamples, typeShort, e.samples), numbers(tagRowsPerStrip, typeLong, e.Rows),
	}
	if e.Alpha != nil {
		extras[0] = straightAlpha
	}
	if len(extras) > 0 {
		entries = append(entries, numbers(tagExtraSamples, typeShort, extras...))
	}
	if e.Sample.Float {
		entries = append(entries, numbers(tagSampleFormat, typeShort, each(formatFloat)...))
	}
	if s := e.Spacing; s.X > 0 {
		entries = append(entries, resolution(tagXResolution, s.X), resolution(tagYResolution, cmp.Or(s.Y, s.X)),
			numbers(tagUnit, typeShort, max(1, slices.Index(resolutionUnits, s.Unit))))
	}
	if text := e.imageJ(); page == 0 && text != "" {
		entries = append(entries, entry{tagDescription, typeText, append([]byte(text), 0)})
	}
	if page == 0 && e.Profile != nil {
		entries = append(entries, entry{tagProfile, typeBytes, e.Profile})
	}
	return entries
}

// resolution states the pixels in a unit, as the last convergent of their continued fraction that fits.
func resolution(tag int, spacing float64) entry {
	over, under, lastOver, lastUnder := 1.0, 0.0, 0.0, 1.0
	for rest := min(max(1/spacing, 1.0/math.MaxInt32), math.MaxInt32); ; rest = 1 / (rest - math.Floor(rest)) {
		nextOver, nextUnder := math.Floor(rest)*over+lastOver, math.Floor(rest)*under+lastUnder
		if !(max(nextOver, nextUnder) <= math.MaxUint32) {
			return entry{tag, typeRational, appendNumber(appendNumber(nil, 4, int(over)), 4, int(under))}
		}
		over, under, lastOver, lastUnder = nextOver, nextUnder, over, under
	}
}

// imageJ describes what the tags cannot: a stack's axes, and a unit that TIFF does not have.
func (e *encoder) imageJ() string {
	if e.Slices == 0 && slices.Contains(resolutionUnits, e.Spacing.Unit) {
		return ""
	}
	var text strings.Builder
	add := func(when bool, key string, value any) {
		if when {
			fmt.Fprintf(&text, "%s=%v\n", key, value)
		}
	}
	channels := e.pages / max(e.Slices, 1)
	add(true, "ImageJ", "1.11a")
	add(true, "images", e.pages)
	add(channels > 1, "channels", channels)
	add(e.Slices > 1 && !e.Timed, "slices", e.Slices)
	add(e.Slices > 1 && e.Timed, "frames", e.Slices)
	add(channels > 1, "hyperstack", true)
	add(channels > 1, "mode", "composite")
	add(e.Spacing.Unit != "", "unit", strings.Replace(e.Spacing.Unit, micrometre, "um", 1))
	add(e.Spacing.Z > 0, "spacing", e.Spacing.Z)
	add(e.Interval > 0, "finterval", e.Interval)
	return text.String()
}
