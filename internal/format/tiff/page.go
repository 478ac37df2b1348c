package tiff

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
)

const (
	photometricInverse, photometricGrey, photometricRGB, photometricPalette = 0, 1, 2, 3
	photometricCMYK, photometricYCbCr                                       = 5, 6

	premultipliedAlpha, straightAlpha         = 1, 2
	formatUnsigned, formatSigned, formatFloat = 1, 2, 3
	formatUnstated                            = 4
	predictInteger, predictFloat              = 2, 3

	maxSamples = 1 << 12
)

// A look is what all pages of a stack have in common.
type look struct {
	rows, cols, samples, photometric int
	sample                           nd.Sample
}

// A page is one image, cut into blocks: strips or tiles.
type page struct {
	directory
	look
	compression, predictor int
	tiled, reversed        bool
	blockRows, blockCols   int
	// together is the number of samples of a pixel that one block holds: all, or one.
	together       int
	offsets, sizes field
	// shift is added to the offsets, for the pages of a stack that has only one directory.
	shift int
}

func (d directory) look() look {
	l := look{rows: d.number(tagHeight, 0), cols: d.number(tagWidth, 0), samples: d.number(tagSamples, 1)}
	format := d.number(tagSampleFormat, formatUnsigned)
	l.sample = nd.Sample{Bits: d.number(tagBits, 1), Signed: format == formatSigned, Float: format == formatFloat}
	l.photometric = d.number(tagPhotometric, photometricGrey)
	if d.field(tagSamples).count == 0 { // Some writers count them by their sizes alone.
		l.samples = max(1, d.field(tagBits).count)
	}
	return l
}

// isPreview reports whether the page is a smaller copy of another, or its mask.
func (d directory) isPreview() bool {
	const reduced, mask, oldReduced = 1, 4, 2
	return d.number(tagKind, 0)&(reduced|mask) != 0 || d.number(tagOldKind, 0) == oldReduced
}

func newPage(d directory) (*page, error) {
	p := &page{
		directory: d, look: d.look(), compression: d.number(tagCompression, uncompressed), predictor: d.number(tagPredictor, 1),
		reversed: d.number(tagFillOrder, 1) == 2, offsets: d.field(tagStripOffsets), sizes: d.field(tagStripBytes),
	}
	p.blockRows, p.blockCols, p.together = min(p.rows, cmp.Or(d.number(tagRowsPerStrip, 0), p.rows)), p.cols, p.samples
	if p.tiled = d.number(tagTileWidth, 0) > 0; p.tiled {
		p.blockRows, p.blockCols = d.number(tagTileHeight, 0), d.number(tagTileWidth, 0)
		if offsets := d.field(tagTileOffsets); offsets.count > 0 {
			p.offsets, p.sizes = offsets, d.field(tagTileBytes)
		}
	}
	if d.number(tagPlanes, 1) == 2 {
		p.together = 1
	}
	if sides := []int{p.rows, p.cols, p.blockRows, p.blockCols}; slices.Min(sides) < 1 || slices.Max(sides) > math.MaxInt32 {
		return nil, DamageError{errors.New("a page has no size, or an absurd one")}
	}
	if p.samples > maxSamples || p.samples < 1 || (p.photometric != photometricPalette && p.samples < p.colours()) {
		return nil, DamageError{fmt.Errorf("a pixel has %d samples", p.samples)}
	}
	if what := cmp.Or(p.unsupportedNumbers(), p.unsupportedColours(), p.unsupportedCoding()); what != "" {
		return nil, UnsupportedError(what)
	}
	if p.photometric == photometricPalette && d.field(tagPalette).count < 3<<p.sample.Bits {
		return nil, DamageError{errors.New("the palette is missing")}
	}
	return p, nil
}

// colours returns the number of channels that the page's colours need.
func (p *page) colours() int {
	switch p.photometric {
	case photometricGrey, photometricInverse:
		return 1
	case photometricCMYK:
		return 4
	}
	return 3
}

func (p *page) unsupportedNumbers() string {
	bits, sizes, formats := p.sample.Bits, p.field(tagBits), p.field(tagSampleFormat)
	for i := range p.samples {
		if (i < sizes.count && sizes.at(i) != bits) || (i < formats.count && formats.at(i) != formats.at(0)) {
			return "samples of several types in a pixel"
		}
	}
	switch {
	case formats.at(0) > formatUnstated:
		return "complex numbers"
	case bits < 1 || (bits > 32 && bits != 64) || (p.sample.Float && bits != 16 && bits != 32 && bits != 64):
		return fmt.Sprintf("samples of %d bits", bits)
	case bits == 24 && p.order == binary.LittleEndian:
		return "little-endian samples of 24 bits, on whose layout programs disagree"
	case p.number(tagDepth, 1) > 1:
		return "a volume within one page"
	}
	return ""
}

func (p *page) unsupportedColours() string {
	switch p.photometric {
	case photometricInverse, photometricGrey, photometricRGB:
		return ""
	case photometricPalette, photometricCMYK:
		if p.sample.HasWhite() {
			return ""
		}
	case photometricYCbCr:
		if p.compression == compressionJPEG && p.together == 3 {
			return ""
		}
	}
	return fmt.Sprintf("the colour model %d", p.photometric)
}

func (p *page) unsupportedCoding() string {
	const faxTwoDimensional = 1
	switch {
	case decompressors[p.compression] == nil && p.compression != uncompressed:
		return fmt.Sprintf("the compression %d", p.compression)
	case p.compression == compressionJPEG && p.sample != nd.Sample{Bits: 8}:
		return "JPEG of other than 8 bits"
	case p.compression == compressionFax3 && p.number(tagFaxOptions, 0)&faxTwoDimensional != 0:
		return "two-dimensional Group 3 coding"
	case p.predictor > predictFloat || (p.predictor > 1 && !p.wholeBytes()):
		return fmt.Sprintf("the predictor %d on %d bits", p.predictor, p.sample.Bits)
	}
	return ""
}

// wholeBytes reports whether a sample is a number of 1, 2, 4 or 8 bytes, and not a run of bits.
func (p *page) wholeBytes() bool { return slices.Contains([]int{8, 16, 32, 64}, p.sample.Bits) }

func (p *page) rowBytes() int { return (p.blockCols*p.together*p.sample.Bits + 7) / 8 }

func (p *page) across() int { return (p.cols + p.blockCols - 1) / p.blockCols }

func (p *page) down() int { return (p.rows + p.blockRows - 1) / p.blockRows }

func (p *page) blocks() int { return p.across() * p.down() * (p.samples / p.together) }

// A block is a strip or a tile. rows and cols count the part of it that lies within the page.
type block struct {
	top, left, rows, cols, firstSample int
	// data is nil if it lies outside the file. A block that is absent was never written, and is zero.
	data   []byte
	absent bool
}

func (p *page) block(index int) block {
	b := block{top: index / p.across() % p.down() * p.blockRows, left: index % p.across() * p.blockCols, firstSample: index / (p.across() * p.down())}
	b.rows, b.cols = min(p.blockRows, p.rows-b.top), min(p.blockCols, p.cols-b.left)
	offset, size := p.offsets.at(index), p.sizes.at(index)
	if b.absent = offset == 0 && size == 0; p.compression == uncompressed { // Its stated size is often wrong, or missing.
		size = b.rows * p.rowBytes()
	}
	b.data = p.span(offset+p.shift, size)
	return b
}

// checkBlocks holds the page's claims against the file.
func (p *page) checkBlocks() error {
	if p.offsets.count < p.blocks() {
		return fmt.Errorf("it lists %d of its %d strips or tiles", p.offsets.count, p.blocks())
	}
	for index := range p.blocks() {
		if b := p.block(index); len(b.data) == 0 && !b.absent {
			return fmt.Errorf("strip or tile %d is not in the file", index+1)
		}
	}
	return nil
}
