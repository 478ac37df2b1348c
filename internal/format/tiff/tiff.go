// Package tiff reads and writes TIFF as instruments use it: any type of number, stacks, and the size
// of a voxel. It follows TIFF 6.0, its Technical Notes 2 and 3, and BigTIFF. The decoder of
// x/image has none of these, and ignores the fill order; its LZW and fax codecs are used here.
package tiff

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
)

// An Image is the content of a file.
type Image struct {
	Rows, Cols, Channels int
	// Slices is 0 for a single image. Skipped counts the pages that were left out of one.
	Slices, Skipped int
	// Pixels[((c*slices+z)*Rows+i)*Cols+j] is the file's number over White.
	Pixels []float64
	White  float64
	// Alpha is each pixel's opacity out of 65535, or nil. The colours are not multiplied by it.
	Alpha   []uint16
	Sample  nd.Sample
	Spacing nd.Spacing
	Axes
	// Orientation is EXIF's, and has not been applied.
	Orientation int
	Profile     []byte
	Lossy       bool
	Notes       []string
}

// Axes say what the channels and slices stand for.
type Axes struct {
	// Stains says that the channels are not red, green and blue.
	Stains bool
	// Timed says that the slices follow each other in time, Interval seconds apart if that is known.
	Timed    bool
	Interval float64
}

// Options say how to read.
type Options struct {
	// Stack asks for all pages, not only the first.
	Stack bool
	// Check may refuse so many planes of floats, before they are allocated.
	Check func(rows, cols, planes int) error
	// JPEG decodes a strip or a tile to 8-bit samples, with those of each pixel together.
	JPEG func(data []byte) (samples []byte, cols, channels int, err error)
}

// An UnsupportedError names a feature of a sound file that is not read.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// A DamageError says what is wrong with a file.
type DamageError struct{ error }

// Decode reads a file. Unsigned samples of up to 16 bits come out from 0 to 1, and others as they are.
func Decode(data []byte, o Options) (*Image, error) {
	f, ok := open(data)
	if !ok {
		return nil, DamageError{errors.New("it has no TIFF header")}
	}
	s, err := findSeries(f, o.Stack)
	if err != nil {
		return nil, err
	}
	first := s.pages[0]
	planes := len(s.pages) * max(first.samples, first.colours())
	if err := o.Check(first.rows, first.cols, planes); err != nil {
		return nil, err
	}
	if err := o.Check(first.blockRows, first.blockCols, first.samples); first.tiled && err != nil {
		return nil, fmt.Errorf("a tile: %w", err)
	}
	for i, p := range s.pages {
		if err := p.checkBlocks(); err != nil {
			return nil, DamageError{fmt.Errorf("page %d: %w", i+1, err)}
		}
	}
	m := &Image{
		Rows: first.rows, Cols: first.cols, Channels: s.channels * first.samples, Skipped: s.skipped,
		Pixels: make([]float64, planes*first.rows*first.cols), White: 1, Sample: first.sample, Spacing: s.spacing, Axes: s.Axes,
		Orientation: first.orientation(), Profile: first.field(tagProfile).values, Lossy: first.compression == compressionJPEG, Notes: s.notes,
	}
	if o.Stack {
		m.Slices = len(s.pages) / s.channels
	}
	if m.Sample.HasWhite() {
		m.White = float64(int(1)<<m.Sample.Bits - 1)
	}
	if err := m.decodePages(s.pages, o); err != nil {
		return nil, DamageError{err}
	}
	if s.planesAreSlices {
		m.Slices, m.Channels = m.Channels, 1
		m.Notes = append(m.Notes, fmt.Sprintf("its %d colour planes are taken for slices", m.Slices))
	} else if s.channels == 1 && !s.indexed {
		m.interpret(first)
	}
	m.Pixels = m.Pixels[:m.Channels*m.volume()]
	return m, nil
}

func (m *Image) volume() int { return max(m.Slices, 1) * m.Rows * m.Cols }

func (m *Image) plane(c int) []float64 { return m.Pixels[c*m.volume():][:m.volume()] }

// interpret turns the samples into colours and opacity.
func (m *Image) interpret(p *page) {
	extras := p.field(tagExtraSamples)
	if kind := extras.at(0); p.photometric != photometricPalette && m.Channels > p.colours() && (kind == premultipliedAlpha || kind == straightAlpha) {
		m.takeAlpha(p.colours(), kind == premultipliedAlpha)
	}
	switch p.photometric {
	case photometricGrey, photometricInverse:
		m.Stains = m.Channels > 1
	case photometricPalette:
		m.applyPalette(p.field(tagPalette))
	case photometricCMYK:
		for k, black := range m.plane(3) {
			for c := range 3 {
				m.plane(c)[k] = (1 - m.plane(c)[k]) * (1 - black)
			}
		}
		m.Channels = 3
	default:
		if m.Channels > 3 {
			m.Notes = append(m.Notes, "the samples that follow red, green and blue are left out")
		}
		m.Channels = 3
	}
}

// takeAlpha moves channel c to Alpha, unless all of it is opaque.
func (m *Image) takeAlpha(c int, premultiplied bool) {
	alpha, opaque := m.plane(c), 1.0
	if !m.Sample.HasWhite() && !m.Sample.Float {
		if opaque = math.Ldexp(1, m.Sample.Bits) - 1; m.Sample.Signed {
			opaque = (opaque - 1) / 2
		}
	}
	if slices.ContainsFunc(alpha, func(a float64) bool { return a < opaque }) {
		m.Alpha = make([]uint16, len(alpha))
		for k, a := range alpha {
			m.Alpha[k] = uint16(level(a/opaque, math.MaxUint16))
			for colour := 0; premultiplied && a > 0 && colour < c; colour++ {
				v := &m.plane(colour)[k]
				if *v /= a / opaque; m.Sample.HasWhite() {
					*v = min(1, *v)
				}
			}
		}
	}
	copy(m.Pixels[c*m.volume():], m.Pixels[(c+1)*m.volume():])
	m.Channels--
}

// applyPalette leaves one channel if all the colours in use are grey.
func (m *Image) applyPalette(palette field) {
	size := palette.count / 3
	red, green, blue := m.plane(0), m.plane(1), m.plane(2)
	for k, v := range red {
		index := int(level(v, m.White))
		colour := func(c int) float64 { return float64(palette.at(c*size+index)) / math.MaxUint16 }
		red[k], green[k], blue[k] = colour(0), colour(1), colour(2)
	}
	if m.Channels, m.Sample, m.White = 3, (nd.Sample{Bits: 8}), math.MaxUint8; slices.Equal(red, green) && slices.Equal(red, blue) {
		m.Channels = 1
	}
}

// level rounds v, from 0 to 1, to a whole number from 0 to top. NaN is 0.
func level(v, top float64) uint64 {
	if !(v > 0) {
		return 0
	}
	return uint64(min(v, 1)*top + 0.5)
}
