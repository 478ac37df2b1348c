// Package fits reads and writes the images of FITS, by version 4.0 of the standard. Rows stay in
// the file's order, as astropy gives them.
package fits

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/format/nd"
)

// Magic starts every file.
const Magic = "SIMPLE  ="

// An Image is one of a file's images or cubes.
type Image struct {
	Rows, Cols int
	// Skipped counts the slices of a cube that were left out.
	Skipped int
	// Pixels are the physical values, by slice and row. One that is blank is NaN.
	Pixels  []float64
	Sample  nd.Sample
	Spacing nd.Spacing
	Header  *Header
	Notes   []string
}

// A Header is what a file said of an image, to be said again of one that is made from it.
type Header struct {
	own cards
	// primary is the header of the file, if the image was in an extension.
	primary cards
	// axes are the lengths, fastest first, with those of 1 that tie the image to the sky or to a frequency.
	axes []int
}

// Options say what to read.
type Options struct {
	// Stack asks for all slices of a cube, not only the first.
	Stack bool
	// Name is the EXTNAME or the number of the image. By default it is the first.
	Name string
	// Check may refuse so many planes of floats, before they are allocated.
	Check func(rows, cols, planes int) error
}

// A unit is a header with its data.
type unit struct {
	cards
	index, bitpix int
	axes          []int
	data          []byte
}

func (u *unit) isPacked() bool { return u.text("ZIMAGE") == "T" }

func (u *unit) isImage() bool {
	kind := u.text("XTENSION")
	return u.isPacked() || ((u.index == 0 || kind == "IMAGE") && len(u.axes) >= 2 && slices.Min(u.axes) > 0)
}

func (u *unit) name() string { return cmp.Or(u.text("EXTNAME"), strconv.Itoa(u.index)) }

func damaged(format string, values ...any) error {
	return fmt.Errorf("the FITS data is damaged or cut short ("+format+")", values...)
}

// readUnit returns the unit at the start of data, and what follows it.
func readUnit(data []byte, index int) (u *unit, rest []byte, err error) {
	c, length := readCards(data)
	if length == 0 {
		return nil, nil, damaged("header %d has no END", index)
	}
	u, data = &unit{cards: c, index: index}, data[min(length, len(data)):]
	bitpix, count := c.number("BITPIX", 0), c.count("NAXIS", -1)
	if !slices.Contains([]float64{8, 16, 32, 64, -32, -64}, bitpix) || count < 0 || count > maxAxes {
		return nil, nil, damaged("header %d has BITPIX %q and NAXIS %q", index, c.text("BITPIX"), c.text("NAXIS"))
	}
	u.bitpix = int(bitpix)
	numbers := float64(min(count, 1))
	for i, lengths := 0, c[:min(len(c), 2*maxAxes)]; i < count; i++ {
		if u.axes = append(u.axes, lengths.count("NAXIS"+strconv.Itoa(i+1), -1)); u.axes[i] < 0 {
			return nil, nil, damaged("header %d has no valid NAXIS%d", index, i+1)
		}
		if i > 0 || u.axes[0] > 0 || c.text("GROUPS") != "T" {
			numbers *= float64(u.axes[i])
		}
	}
	size := math.Abs(bitpix) / 8 * float64(max(c.count("GCOUNT", 1), 1)) * (numbers + float64(max(c.count("PCOUNT", 0), 0)))
	if !(size <= float64(len(data))) {
		return nil, nil, damaged("header %d claims %.0f bytes, and %d follow it", index, size, len(data))
	}
	u.data = data[:int(size)]
	return u, data[min(padded(len(u.data)), len(data)):], nil
}

// Decode reads an image of a file.
func Decode(data []byte, o Options) (*Image, error) {
	primary, rest, err := readUnit(data, 0)
	if err != nil {
		return nil, err
	}
	units := []*unit{primary}
	for bytes.HasPrefix(rest, []byte("XTENSION")) {
		var u *unit
		if u, rest, err = readUnit(rest, len(units)); err == nil {
			units = append(units, u)
		}
	}
	images := slices.DeleteFunc(units, func(u *unit) bool { return !u.isImage() })
	i := slices.IndexFunc(images, func(u *unit) bool {
		return o.Name == "" || strings.EqualFold(o.Name, u.name()) || o.Name == strconv.Itoa(u.index)
	})
	switch {
	case len(images) == 0:
		return nil, cmp.Or(err, errors.New("it holds no image of two or more axes"))
	case i < 0:
		return nil, cmp.Or(err, fmt.Errorf("it has no image %q, only %s", o.Name, names(images)))
	case images[i].isPacked():
		return nil, errors.New("its image is compressed in tiles, which is not supported; unpack it with funpack")
	}
	m, err := images[i].image(o)
	if err != nil {
		return nil, err
	}
	if images[i] != primary {
		m.Header.primary = primary.cards
	}
	if len(images) > 1 && o.Name == "" {
		m.Notes = append(m.Notes, fmt.Sprintf("the first of the images %s is used; FILE:NAME picks another", names(images)))
	}
	return m, nil
}

func names(units []*unit) string {
	const mostListed = 8
	var all []string
	for _, u := range units[:min(len(units), mostListed)] {
		all = append(all, fmt.Sprintf("%d", u.index))
		if name := u.text("EXTNAME"); name != "" {
			all[len(all)-1] += " (" + name + ")"
		}
	}
	return strings.Join(all, ", ")
}

func (u *unit) image(o Options) (*Image, error) {
	m := &Image{
		Cols: u.axes[0], Rows: u.axes[1], Header: &Header{own: u.cards, axes: u.axes},
		Sample: nd.Sample{Bits: max(u.bitpix, -u.bitpix), Signed: u.bitpix > 8, Float: u.bitpix < 0},
	}
	depth, depthAxis := 1, 3
	for i, length := range u.axes[2:] {
		if length > 1 && depth > 1 && o.Stack {
			return nil, fmt.Errorf("its axes have the lengths %v, and a stack has three; save one cube of it", u.axes)
		}
		if depth *= length; length > 1 {
			depthAxis = i + 3
		}
	}
	if m.Spacing = u.spacing(depthAxis); !o.Stack {
		depth, m.Skipped = 1, depth-1
	}
	if err := o.Check(m.Rows, m.Cols, depth); err != nil {
		return nil, err
	}
	m.Pixels = make([]float64, depth*m.Rows*m.Cols)
	return m, u.readPixels(m.Pixels, m.Sample)
}

func (u *unit) readPixels(pixels []float64, s nd.Sample) error {
	scale, zero := u.number("BSCALE", 1), u.number("BZERO", 0)
	if math.IsNaN(scale + zero) {
		return damaged("BSCALE is %q and BZERO %q", u.text("BSCALE"), u.text("BZERO"))
	}
	var blank, raw []byte
	size := s.Bits / 8
	if v, err := strconv.ParseInt(u.text("BLANK"), 10, 64); err == nil && !s.Float {
		blank = binary.BigEndian.AppendUint64(nil, uint64(v))[8-size:]
	}
	// Unsigned numbers of 64 bits are stored less 2⁶³, and adding that back as a float would round them.
	unsigned := u.bitpix == 64 && scale == 1 && zero == 1<<63
	if unsigned {
		s.Signed, zero = false, 0
	}
	data := u.data
	for part := range slices.Chunk(pixels, 8192) {
		raw = append(raw[:0], data[:len(part)*size]...)
		for k := 0; unsigned && k < len(raw); k += size {
			raw[k] ^= 0x80
		}
		s.Decode(part, raw, true)
		for k, v := range part {
			if part[k] = zero + float64(scale*v); blank != nil && bytes.Equal(data[k*size:][:size], blank) {
				part[k] = math.NaN()
			}
		}
		data = data[len(raw):]
	}
	return nil
}

// spacing gives the steps of the axes that share the first one's unit and are not a time or a frequency.
func (u *unit) spacing(depthAxis int) nd.Spacing {
	s := nd.Spacing{Unit: u.text("CUNIT1")}
	step := func(axis int) float64 {
		n := strconv.Itoa(axis)
		onSky := s.Unit == "" && u.text("CTYPE"+n) != "" // Then degrees are meant, which a third axis is not in.
		if v := math.Abs(u.number("CDELT"+n, 0)); v > 0 && u.text("CUNIT"+n) == s.Unit && (axis <= 2 || !onSky) {
			return v
		}
		return 0
	}
	if s.X, s.Y, s.Z = step(1), step(2), step(depthAxis); s.X == 0 {
		return nd.Spacing{}
	}
	return s
}
