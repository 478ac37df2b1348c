package picture

import (
	"bytes"
	"io"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/tiff"
)

func decodeTIFF(file []byte, r request) (*Picture, error) {
	m, err := tiff.Decode(file, tiff.Options{Stack: r.stack, Check: checkPlanes, JPEG: jpegSamples})
	if err != nil {
		return nil, err
	}
	p := &Picture{
		Rows: m.Rows, Cols: m.Cols, Channels: m.Channels, Slices: m.Slices, Skipped: m.Skipped, Pixels: m.Pixels, Alpha: m.Alpha,
		Deep: m.Sample.Bits > 8, Native: !m.Sample.HasWhite(), Sample: m.Sample, Spacing: m.Spacing, Lossy: m.Lossy, Notes: m.Notes, axes: m.Axes,
	}
	if describes(m.Profile, p.Channels) {
		p.profile = bytes.Clone(m.Profile)
	}
	if m.Orientation > 1 {
		origin, down, across := p.turn(m.Orientation)
		move(p.Pixels, m.Rows, m.Cols, origin, down, across)
		move(p.Alpha, m.Rows, m.Cols, origin, down, across)
	}
	return p, nil
}

// move rearranges each plane as [Picture.turn] says.
func move[T any](planes []T, rows, cols, origin, down, across int) {
	var stored []T
	for plane := range slices.Chunk(planes, rows*cols) {
		stored = append(stored[:0], plane...)
		for k, v := range stored {
			plane[origin+k/cols*down+k%cols*across] = v
		}
	}
}

func jpegSamples(data []byte) (samples []byte, cols, channels int, err error) {
	p, err := jpegCodec.read(data, request{})
	if err != nil {
		return nil, 0, 0, err
	}
	return p.Pack(Layout{Channels: p.Channels}), p.Cols, p.Channels, nil
}

func encodeTIFF(w io.Writer, p *Picture) error {
	m := &tiff.Image{
		Rows: p.Rows, Cols: p.Cols, Channels: p.Channels, Slices: p.Slices, Pixels: p.Pixels, White: p.White(), Alpha: p.Alpha,
		Sample: nd.Sample{Bits: 8}, Spacing: p.Spacing, Axes: p.axes,
	}
	switch {
	case p.needsFloats():
		m.Sample = p.floats()
	case p.Deep && p.Sample.Bits > 8:
		m.Sample = p.Sample
	case p.Deep:
		m.Sample.Bits = 16
	}
	if describes(p.profile, p.Channels) && (p.Channels == 3 || p.Alpha == nil) {
		m.Profile = p.profile
	}
	return tiff.Encode(w, m)
}
