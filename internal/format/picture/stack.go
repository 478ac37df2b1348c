package picture

// Spacing is the size of a voxel, in one unit. A size that the file does not state is 0.
type Spacing struct {
	Z, Y, X float64
	Unit    string
}

// Depth returns the number of slices, which is 1 for a single image.
func (p *Picture) Depth() int { return max(p.Slices, 1) }

// Slice returns one slice of a stack as a single image. It may share its pixels with p.
func (p *Picture) Slice(z int) *Picture {
	size := p.Rows * p.Cols
	slice := p.With(p.Pixels[z*size:][:size:size])
	for c := 1; c < p.Channels; c++ {
		slice.Pixels = append(slice.Pixels, p.Plane(c)[z*size:][:size]...)
	}
	if slice.Slices = 0; p.Alpha != nil {
		slice.Alpha = p.Alpha[z*size:][:size]
	}
	return slice
}

// White returns the factor that takes Pixels back to the file's own numbers, such as a camera's counts.
func (p *Picture) White() float64 {
	switch {
	case p.Native:
		return 1
	case p.Sample.Bits > 0:
		return float64(int(1)<<p.Sample.Bits - 1)
	case p.Deep:
		return 1<<16 - 1
	}
	return 1<<8 - 1
}

// AsFloat returns a picture that TIFF stores in floats, as the file's own numbers: not rounded and not clipped.
func (p *Picture) AsFloat() *Picture {
	other := *p
	other.float = true
	return &other
}
