package fits

import (
	"fmt"
	"io"
	"slices"
	"strconv"
)

// Encode writes the pixels times factor as floats, in an array whose axes are given fastest first.
// An image that came from an extension goes to one, after the file's old primary header.
func Encode(w io.Writer, m *Image, axes []int, factor float64) error {
	_, err := io.WriteString(w, m.headers(axes))
	var raw []byte
	for part := range slices.Chunk(m.Pixels, 8192) {
		if err != nil {
			return err
		}
		raw = m.Sample.AppendFloats(raw[:0], part, factor)
		_, err = w.Write(raw)
	}
	if size := len(m.Pixels) * m.Sample.Bits / 8; err == nil {
		_, err = w.Write(make([]byte, padded(size)-size))
	}
	return err
}

func (m *Image) headers(axes []int) string {
	old := m.Header
	if old == nil {
		old = &Header{own: m.spacingCards()}
	}
	isOne := func(length int) bool { return length == 1 }
	if old.axes != nil && slices.Equal(slices.DeleteFunc(slices.Clone(old.axes[2:]), isOne), axes[2:]) {
		axes = slices.Concat(axes[:2], old.axes[2:])
	}
	var primary, own cards
	if old.primary == nil {
		own.add("SIMPLE", true)
	} else {
		primary.add("SIMPLE", true)
		primary.add("BITPIX", 8)
		primary.add("NAXIS", 0)
		primary.add("EXTEND", true)
		own.add("XTENSION", "IMAGE")
	}
	own.add("BITPIX", -m.Sample.Bits)
	own.add("NAXIS", len(axes))
	for i, length := range axes {
		own.add("NAXIS"+strconv.Itoa(i+1), length)
	}
	before := ""
	if old.primary != nil {
		own.add("PCOUNT", 0)
		own.add("GCOUNT", 1)
		before = append(primary, old.primary.lasting()...).String()
	}
	return before + slices.Concat(own, old.own.lasting(), cards{fmt.Sprintf("%-80s", "HISTORY The values were computed by spida.")}).String()
}

func (m *Image) spacingCards() (c cards) {
	for i, step := range []float64{m.Spacing.X, m.Spacing.Y, m.Spacing.Z} {
		if n := strconv.Itoa(i + 1); step > 0 {
			c.add("CDELT"+n, step)
			c.add("CUNIT"+n, m.Spacing.Unit)
		}
	}
	return c
}
