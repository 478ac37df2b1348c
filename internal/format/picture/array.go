package picture

import (
	"fmt"

	"github.com/spida-solver/spida/internal/format/array"
)

// maxChannels bounds the third axis of an array, so that one with its channels first is not misread.
const maxChannels = 4

// readArray takes the values as they are. Those that are missing are NaN.
func readArray(path string) (*Picture, error) {
	a, err := array.Read(path, array.Options{AllowMissing: true})
	if err != nil {
		return nil, err
	}
	if err := a.Densify(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	switch axes := len(a.Shape); {
	case a.Complex:
		return nil, fmt.Errorf("%s is complex; an image must be real", path)
	case axes < 2 || axes > 3 || (axes == 3 && a.Shape[2] > maxChannels) || len(a.Data) == 0:
		return nil, fmt.Errorf("%s has the shape %v; an image is rows × columns, or rows × columns × up to %d channels", path, a.Shape, maxChannels)
	case axes == 2:
		return &Picture{Rows: a.Shape[0], Cols: a.Shape[1], Channels: 1, Pixels: a.Data, Notes: a.Notes}, nil
	}
	if err := CheckSize(a.Shape[0], a.Shape[1], 8*a.Shape[2]); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p := New(a.Shape[0], a.Shape[1], a.Shape[2])
	for c := range p.Channels {
		plane := p.Plane(c)
		for k := range plane {
			plane[k] = a.Data[k*p.Channels+c]
		}
	}
	p.Notes, p.channelAxis = a.Notes, true
	return p, nil
}

func writeArray(path string, p *Picture) error {
	a := &array.Array{Shape: []int{p.Rows, p.Cols}, Data: p.Pixels}
	if p.Channels > 1 || p.channelAxis {
		a.Shape, a.Data = append(a.Shape, p.Channels), make([]float64, len(p.Pixels))
		for c := range p.Channels {
			for k, v := range p.Plane(c) {
				a.Data[k*p.Channels+c] = v
			}
		}
	}
	return array.Write(path, "x", a, nil)
}
