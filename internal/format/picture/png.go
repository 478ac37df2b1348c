package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/adler32"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zlib"

	"github.com/spida-solver/spida/internal/machine/parallel"
)

// PNG is written here because image/png takes several seconds over a photo, and can store neither
// grey with alpha nor a colour profile. Bands of rows are compressed on all threads, and joined
// into one zlib stream.

const (
	pngMagic = "\x89PNG\r\n\x1a\n"
	// pngColour and pngAlpha are the bits of the colour type.
	pngColour, pngAlpha = 2, 4
	pngPaeth            = 4
	zlibHeader          = "\x78\x5e"
	// signature is the text chunk that marks a file as ours.
	signature = "Software\x00spida"
	// deflateLevel is where more effort stops paying on photos.
	deflateLevel = 4
)

// WrittenBySpida reports whether a file that starts with head is a PNG that this package wrote.
// The first 64 bytes are enough.
func WrittenBySpida(head []byte) (ours bool) {
	pngChunks(head, func(kind string, body []byte) { ours = ours || (kind == "tEXt" && string(body) == signature) })
	return ours
}

// EncodePNG writes a picture of one or three channels.
func EncodePNG(w io.Writer, p *Picture) error {
	out := chunkWriter{w: w}
	_, out.err = io.WriteString(w, pngMagic)
	out.write("IHDR", pngHeader(p))
	out.write("tEXt", []byte(signature))
	if p.profile != nil {
		body := bytes.NewBufferString("ICC profile\x00\x00")
		packer := zlib.NewWriter(body)
		_, err := packer.Write(p.profile)
		out.err = errors.Join(out.err, err, packer.Close())
		out.write("iCCP", body.Bytes())
	}
	bands := make([]pngBand, min(p.Rows, parallel.Shards(p.Rows*p.Cols, bandPixels)))
	parallel.For(len(bands), func(i int) {
		lo, hi := parallel.Span(p.Rows, len(bands), i, 1)
		bands[i].err = bands[i].compress(p, lo, hi)
	})
	checksum := uint32(1)
	for i := range bands {
		band := &bands[i]
		if checksum = joinAdler(checksum, band.checksum, band.length); i == len(bands)-1 {
			band.data.Write(binary.BigEndian.AppendUint32(nil, checksum))
		}
		out.err = errors.Join(out.err, band.err)
		out.write("IDAT", band.data.Bytes())
	}
	out.write("IEND", nil)
	return out.err
}

func pngHeader(p *Picture) []byte {
	var colourType byte
	if p.Channels == 3 {
		colourType |= pngColour
	}
	if p.Alpha != nil {
		colourType |= pngAlpha
	}
	size := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(p.Cols)), uint32(p.Rows))
	return append(size, byte(8*p.layout().sampleBytes()), colourType, 0, 0, 0)
}

// A chunkWriter keeps its first error.
type chunkWriter struct {
	w   io.Writer
	err error
}

func (c *chunkWriter) write(kind string, body []byte) {
	head := append(binary.BigEndian.AppendUint32(nil, uint32(len(body))), kind...)
	checksum := crc32.Update(crc32.ChecksumIEEE(head[4:]), crc32.IEEETable, body)
	for _, part := range [][]byte{head, body, binary.BigEndian.AppendUint32(nil, checksum)} {
		if c.err == nil {
			_, c.err = c.w.Write(part)
		}
	}
}

// A pngBand is a range of rows, compressed, with the length and Adler-32 of what went in.
type pngBand struct {
	data     bytes.Buffer
	length   int
	checksum uint32
	err      error
}

// packers holds compressors between bands and frames, since each is about a megabyte.
var packers parallel.Pool[struct{ *flate.Writer }]

func (b *pngBand) compress(p *Picture, lo, hi int) (err error) {
	packer := packers.Get()
	defer packers.Put(packer)
	if packer.Writer == nil {
		if packer.Writer, err = flate.NewWriter(nil, deflateLevel); err != nil {
			return err
		}
	}
	packer.Reset(&b.data)
	defer packer.Reset(nil)
	l := p.layout()
	step := l.PixelBytes()
	// Each row has a pixel of zeros on its left, which the filter reads.
	above := make([]byte, (p.Cols+1)*step)
	row, filtered := slices.Clone(above), make([]byte, 1+p.Cols*step)
	if lo == 0 {
		b.data.WriteString(zlibHeader)
	} else {
		p.PackRow(above[step:], lo-1, l)
	}
	checksum := adler32.New()
	out := io.MultiWriter(checksum, packer)
	for i := lo; i < hi; i++ {
		p.PackRow(row[step:], i, l)
		filtered[0] = pngPaeth
		paeth(filtered[1:], row, above, step)
		if _, err := out.Write(filtered); err != nil {
			return err
		}
		row, above = above, row
	}
	b.length, b.checksum = (hi-lo)*len(filtered), checksum.Sum32()
	if hi == p.Rows {
		return packer.Close()
	}
	return packer.Flush()
}

// paeth subtracts from each byte the one to its left, above it or above left, whichever is
// nearest to left + above − above left.
func paeth(dst, row, above []byte, step int) {
	here, lefts, ups, corners := row[step:][:len(dst)], row[:len(dst)], above[step:][:len(dst)], above[:len(dst)]
	for k := range dst {
		left, up, corner := int(lefts[k]), int(ups[k]), int(corners[k])
		// Each candidate is ranked by its distance, then by its place in the order of ties.
		rank := min(abs(up-corner)<<10|left, abs(left-corner)<<10|1<<8|up, abs(left+up-2*corner)<<10|2<<8|corner)
		dst[k] = here[k] - byte(rank)
	}
}

func abs(v int) int { return max(v, -v) }

// joinAdler returns the Adler-32 of two pieces together, from that of each and the second's length.
func joinAdler(first, second uint32, length int) uint32 {
	const modulus = 65521
	carried := uint64(first&0xffff) + modulus - 1
	low := (carried + uint64(second&0xffff)) % modulus
	high := (uint64(first>>16) + uint64(second>>16) + uint64(length)%modulus*carried) % modulus
	return uint32(high<<16 | low)
}
