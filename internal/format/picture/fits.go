package picture

import (
	"io"
	"slices"

	"github.com/spida-solver/spida/internal/format/fits"
)

func decodeFITS(file []byte, r request) (*Picture, error) {
	m, err := fits.Decode(file, fits.Options{Stack: r.stack, Name: r.name, Check: checkPlanes})
	if err != nil {
		return nil, err
	}
	p := &Picture{
		Rows: m.Rows, Cols: m.Cols, Channels: 1, Skipped: m.Skipped, Pixels: m.Pixels,
		Deep: m.Sample.Bits > 8, Native: true, Sample: m.Sample, Spacing: m.Spacing, Notes: m.Notes, header: m.Header,
	}
	if r.stack {
		p.Slices = len(m.Pixels) / (m.Rows * m.Cols)
	}
	return p, nil
}

// encodeFITS makes the channels the slowest axis, as colour FITS has them.
func encodeFITS(w io.Writer, p *Picture) error {
	axes := append([]int{p.Cols, p.Rows}, slices.DeleteFunc([]int{p.Slices, p.Channels}, func(n int) bool { return n <= 1 })...)
	return fits.Encode(w, &fits.Image{Pixels: p.Pixels, Sample: p.floats(), Spacing: p.Spacing, Header: p.header}, axes, p.White())
}
