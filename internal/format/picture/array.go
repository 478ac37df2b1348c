package picture

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/npy"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// maxChannels bounds the third axis of an array, so that one with its channels first is not misread.
const maxChannels = 4

// readArray takes the values as they are. Those that are missing are NaN.
func readArray(path string, stack bool) (*Picture, error) {
	a, err := array.Read(path, array.Options{AllowMissing: true})
	if err != nil {
		return nil, err
	}
	if err := a.Densify(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return FromArray(path, a, stack)
}

// readUnnamedArray reads a .npy whose name does not say so, such as a pipe's.
func readUnnamedArray(file *input.File, stack bool) (*Picture, error) {
	a, err := npy.Read(file, nd.Share{})
	if err != nil {
		return nil, err
	}
	return FromArray("the array", a, stack)
}

// FromArray returns the picture that a dense array holds. In a stack, the slices are the first axis.
func FromArray(name string, a *array.Array, stack bool) (*Picture, error) {
	p, shape, axes := &Picture{Channels: 1, Pixels: a.Data, Native: true, Notes: a.Notes}, a.Shape, "an image is rows × columns"
	if stack && len(shape) > 2 {
		p.Slices, shape, axes = shape[0], shape[1:], "a stack is slices × rows × columns"
	}
	switch {
	case a.Complex:
		return nil, fmt.Errorf("%s is complex; an image must be real", name)
	case len(a.Shape) == 3 && !stack && shape[2] > maxChannels:
		return nil, fmt.Errorf("%s has the shape %v; %s, with up to %d channels last, and --stack reads a volume", name, a.Shape, axes, maxChannels)
	case len(shape) < 2 || len(shape) > 3 || (len(shape) == 3 && shape[2] > maxChannels) || len(a.Data) == 0:
		return nil, fmt.Errorf("%s has the shape %v; %s, with up to %d channels last", name, a.Shape, axes, maxChannels)
	}
	if p.Rows, p.Cols = shape[0], shape[1]; len(shape) == 2 {
		return p, nil
	}
	if err := limits.Check(name, 8, len(a.Data)); err != nil {
		return nil, err
	}
	p.Channels, p.Pixels, p.channelAxis = shape[2], make([]float64, len(a.Data)), true
	for c := range p.Channels {
		plane := p.Plane(c)
		for k := range plane {
			plane[k] = a.Data[k*p.Channels+c]
		}
	}
	return p, nil
}

// Planes returns the pixels of a single picture as a matrix, or as one matrix for each channel.
func (p *Picture) Planes() *array.Array {
	a := &array.Array{Shape: []int{p.Channels, p.Rows, p.Cols}, Data: p.Pixels, Notes: p.Notes}
	if p.Channels == 1 {
		a.Shape = a.Shape[1:]
	}
	return a
}

// shape is that of p as an array.
func (p *Picture) shape() []int {
	shape := []int{p.Rows, p.Cols}
	if p.Slices > 0 {
		shape = slices.Insert(shape, 0, p.Slices)
	}
	if p.Channels > 1 || p.channelAxis {
		shape = append(shape, p.Channels)
	}
	return shape
}

func writeArray(path string, p *Picture) error {
	a := &array.Array{Shape: p.shape(), Data: p.Pixels}
	if p.Channels > 1 {
		a.Data = make([]float64, len(p.Pixels))
		for c := range p.Channels {
			for k, v := range p.Plane(c) {
				a.Data[k*p.Channels+c] = v
			}
		}
	}
	return array.Write(path, "x", a, nil)
}
