package picture

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// encodeTIFF writes baseline TIFF: big-endian, uncompressed, in one strip. The encoder of x/image
// would give every colour picture an alpha channel, and cannot store a colour profile.
func encodeTIFF(w io.Writer, p *Picture) error {
	l := p.layout()
	if l.Alpha {
		l.Channels = 3 // Few programs read grey with alpha.
	}
	row := make([]byte, p.Cols*l.PixelBytes())
	header := tiffHeader(p, l)
	if int64(len(header))+int64(p.Rows)*int64(len(row)) > math.MaxUint32 {
		return errors.New("TIFF cannot hold over 4 GB")
	}
	_, err := w.Write(header)
	for i := 0; i < p.Rows && err == nil; i++ {
		p.PackRow(row, i, l)
		_, err = w.Write(row)
	}
	return err
}

// tiffHeader returns all that precedes the pixels: the bits of each sample, the profile, and then
// the directory that points to them.
func tiffHeader(p *Picture, l Layout) []byte {
	const (
		bitsAt, profileAt           = 8, 16
		uncompressed, straightAlpha = 1, 2
	)
	type entry struct{ tag, kind, count, value int }
	bits, photometric := entry{tagBits, typeShort, 1, 8 * l.sampleBytes()}, photometricGrey
	if l.Channels == 3 {
		bits, photometric = entry{tagBits, typeShort, l.samples(), bitsAt}, photometricRGB
	}
	const pixelsEntry = 5
	entries := []entry{
		{tagWidth, typeLong, 1, p.Cols}, {tagHeight, typeLong, 1, p.Rows}, bits,
		{tagCompression, typeShort, 1, uncompressed}, {tagPhotometric, typeShort, 1, photometric},
		pixelsEntry: {tagStripOffsets, typeLong, 1, 0}, {tagSamples, typeShort, 1, l.samples()},
		{tagRowsPerStrip, typeLong, 1, p.Rows}, {tagStripBytes, typeLong, 1, p.Rows * p.Cols * l.PixelBytes()},
	}
	if l.Alpha {
		entries = append(entries, entry{tagExtraSamples, typeShort, 1, straightAlpha})
	}
	var profile []byte
	if describes(p.profile, l.Channels) {
		profile, entries = p.profile, append(entries, entry{tagProfile, typeBytes, len(p.profile), profileAt})
	}
	directoryAt := profileAt + len(profile) + len(profile)%2
	entries[pixelsEntry].value = directoryAt + 2 + len(entries)*entrySize + 4

	order := binary.BigEndian
	header := order.AppendUint32([]byte("MM\x00*"), uint32(directoryAt))
	for len(header) < profileAt {
		header = order.AppendUint16(header, uint16(8*l.sampleBytes()))
	}
	header = append(append(header, profile...), make([]byte, len(profile)%2)...)
	header = order.AppendUint16(header, uint16(len(entries)))
	for _, e := range entries {
		if e.kind == typeShort && e.count == 1 {
			e.value <<= 16 // A short value sits in the first half of its field.
		}
		header = order.AppendUint16(order.AppendUint16(header, uint16(e.tag)), uint16(e.kind))
		header = order.AppendUint32(order.AppendUint32(header, uint32(e.count)), uint32(e.value))
	}
	return order.AppendUint32(header, 0)
}
