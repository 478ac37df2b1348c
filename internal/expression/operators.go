package expression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/linop"
)

// operators lists the linear maps of formulas that compute.
func operators() map[string]builtin {
	waveletOptions := []string{"order?", "levels?", "axes?"}
	cosine := func(_ *call, shape []int) linop.Operator { return linop.DCT(shape...) }
	return map[string]builtin{
		"gradient": {[]string{"boundary?", "axes?"}, gradient},
		"convolve": {[]string{"kernel", "boundary?"}, convolve},
		"sum":      {[]string{"axis?"}, sum},
		"cumsum":   {[]string{"axis?"}, cumulativeSum},
		"dot":      {[]string{"y"}, dot},
		"dct":      {[]string{"axes?"}, realTransform(cosine, false)},
		"idct":     {[]string{"axes?"}, realTransform(cosine, true)},
		"wavelet":  {waveletOptions, realTransform(wavelet, false)},
		"iwavelet": {waveletOptions, realTransform(wavelet, true)},
		"fft":      {[]string{"axes?"}, fourier(false)},
		"ifft":     {[]string{"axes?"}, fourier(true)},
	}
}

func gradient(c *call, x *value) (*value, error) {
	outer, inner := c.split(x)
	a := linop.Gradient(c.boundary(linop.Neumann), inner...)
	return x.throughReal(repeat(a, length(outer, false)), squeeze(slices.Concat(outer, []int{len(inner)}, inner)))
}

// convolve acts on the last axes of x, as many as the kernel has.
func convolve(c *call, x *value) (*value, error) {
	kernel, shape := c.data("kernel"), x.axes()
	taps := kernel.shape
	if len(taps) > len(shape) || len(taps) == 0 {
		taps = kernel.axes()
	}
	outer := len(shape) - len(taps)
	if outer < 0 {
		return nil, fmt.Errorf("the kernel is %s, which has more axes than %s", kernel, x)
	}
	padded := slices.Clone(shape[outer:])
	for axis := range padded {
		padded[axis] += taps[axis]
	}
	if !c.keep(c.checkSize(padded, false)) {
		return nil, c.err
	}
	a := linop.Convolution(kernel.data, taps, c.boundary(linop.Neumann), shape[outer:]...)
	return x.throughReal(repeat(a, length(shape[:outer], false)), x.shape)
}

func sum(c *call, x *value) (*value, error) {
	if x.size() == 1 {
		if err := x.checkNotTakenForArray(); err != nil {
			return nil, err
		}
	}
	if !c.has("axis") {
		return x.summed()
	}
	shape, axis := c.axis(x)
	a := linop.AxisSum(1, length(shape[:axis], false), shape[axis], length(shape[axis+1:], x.complex))
	return x.through(a, slices.Delete(shape, axis, axis+1), x.complex)
}

func (v *value) summed() (*value, error) {
	return v.through(linop.AxisSum(0, v.size(), length(nil, v.complex)), nil, v.complex)
}

// axis returns the shape of x, and the axis of it that the call names.
func (c *call) axis(x *value) (shape []int, axis int) {
	shape, axis = slices.Clone(x.view()), c.whole("axis", 0)
	if axis < 0 || axis >= len(shape) {
		c.failf("%s has no axis %d; axes count from 0", x, axis)
		return shape, 0
	}
	return shape, axis
}

func dot(c *call, x *value) (*value, error) {
	y, err := c.dense(c.args["y"])
	if err != nil {
		return nil, err
	}
	if !x.isConstant() {
		x, y = y, x
	}
	switch {
	case !x.isConstant():
		return nil, errTwoVariables
	case x.complex || y.complex:
		return nil, errComplex
	case !slices.Equal(x.axes(), y.axes()):
		return nil, fmt.Errorf("%s does not match %s", x, y)
	}
	return y.weightedSum(x.data)
}

func (v *value) weightedSum(weights []float64) (*value, error) {
	return markUneven(v.through(linop.Dense(1, len(weights), weights), nil, false))
}

func realTransform(build func(c *call, shape []int) linop.Operator, inverse bool) func(*call, *value) (*value, error) {
	return func(c *call, x *value) (*value, error) {
		outer, inner := c.split(x)
		a := build(c, inner)
		if inverse {
			a = linop.Adjoint(a)
		}
		return x.throughReal(repeat(a, length(outer, false)), x.shape)
	}
}

// The defaults of a wavelet transform. It has fewer levels if the shape allows no more.
const defaultOrder, defaultLevels = 2, 4

func wavelet(c *call, shape []int) linop.Operator {
	levels := defaultLevels
	for levels > 1 && slices.ContainsFunc(shape, func(n int) bool { return n%(1<<levels) != 0 }) {
		levels--
	}
	return linop.Wavelet(c.whole("order", defaultOrder), c.whole("levels", levels), shape...)
}

func fourier(inverse bool) func(*call, *value) (*value, error) {
	return func(c *call, x *value) (*value, error) {
		outer, inner := c.split(x)
		a := linop.FFT(inner...)
		if inverse {
			a = linop.Adjoint(a)
		}
		z, err := x.asComplex()
		if err != nil {
			return nil, err
		}
		if z, err = z.through(repeat(a, length(outer, false)), x.shape, true); err != nil {
			return nil, err
		}
		if !inverse && !x.complex && len(outer) == 0 {
			z.spectrumOf = x
		}
		return z, nil
	}
}

func mask(c *call, x *value) (*value, error) {
	var places []int
	for k, kept := range c.like("keep", x) {
		if kept != 0 {
			places = append(places, k)
		}
	}
	if len(places) == 0 {
		return nil, errors.New("the mask keeps nothing")
	}
	if image := x.spectrumOf; image != nil {
		return image.through(linop.PartialFFT(places, image.axes()...), []int{len(places)}, true)
	}
	return x.pick(places, []int{len(places)})
}
