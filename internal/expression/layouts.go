package expression

import (
	"errors"
	"fmt"

	"github.com/spida-solver/spida/linop"
)

// keepSparse lists the builtins that take a sparse matrix as it is.
var keepSparse = []string{"transpose", "shape", "rows", "columns"}

// layouts lists the builtins that move entries, or count them.
func layouts() map[string]builtin {
	return map[string]builtin{
		"mask":       {[]string{"keep"}, mask},
		"pad":        {[]string{"before", "after?", "boundary?"}, margins(1)},
		"crop":       {[]string{"before", "after?"}, margins(-1)},
		"downsample": {[]string{"factor"}, downsample},
		"reshape":    {[]string{"shape"}, reshape},
		"diag":       {nil, diagonal},
		"trace":      {nil, trace},
		"eye":        {nil, eye},
		"ones":       {nil, constantArray(1)},
		"zeros":      {nil, constantArray(0)},
		"real":       {nil, component(0)},
		"imag":       {nil, component(1)},
		"transpose":  {nil, func(_ *call, x *value) (*value, error) { return x.transposed() }},
		"rows":       {nil, side(0)},
		"columns":    {nil, side(1)},
		"shape": {nil, func(_ *call, x *value) (*value, error) {
			shape := &value{shape: []int{len(x.axes())}}
			for _, n := range x.axes() {
				shape.data = append(shape.data, float64(n))
			}
			return shape, nil
		}},
	}
}

// side counts the rows or the columns as they are stored, where a vector is a column.
func side(axis int) func(*call, *value) (*value, error) {
	return func(_ *call, x *value) (*value, error) {
		if len(x.shape) > 2 {
			return nil, fmt.Errorf("%s is not a matrix; use shape", x)
		}
		if axis >= len(x.shape) {
			return scalar(1), nil
		}
		return scalar(float64(x.shape[axis])), nil
	}
}

// margins adds entries at the ends of each axis, or with a negative sign takes them away.
func margins(sign int) func(*call, *value) (*value, error) {
	return func(c *call, x *value) (*value, error) {
		before := c.perAxis("before", x)
		after, shape := before, x.axes()
		if c.has("after") {
			after = c.perAxis("after", x)
		}
		for axis := range shape {
			shape[axis] += sign * (before[axis] + after[axis])
		}
		if sign < 0 {
			return x.throughReal(linop.Crop(before, after, x.axes()...), shape)
		}
		if err := c.checkSize(shape, x.complex); err != nil {
			return nil, err
		}
		return x.throughReal(linop.Pad(before, after, c.boundary(linop.Dirichlet), x.axes()...), shape)
	}
}

func downsample(c *call, x *value) (*value, error) {
	factors, shape := c.perAxis("factor", x), x.axes()
	for axis, factor := range factors {
		shape[axis] = (shape[axis]-1)/max(factor, 1) + 1
	}
	return x.throughReal(linop.Downsample(factors, x.axes()...), shape)
}

func reshape(c *call, x *value) (*value, error) {
	shape, err := c.sizes(c.args["shape"])
	if err != nil {
		return nil, err
	}
	if c.checkSize(shape, false) != nil || length(shape, false) != x.size() {
		return nil, fmt.Errorf("%s cannot be given the shape %s", x, describe(shape))
	}
	return x.reshaped(shape...), nil
}

// diagonal returns the diagonal of a matrix, or the matrix that has a vector as its diagonal.
func diagonal(c *call, x *value) (*value, error) {
	shape := x.axes()
	if len(shape) > 2 {
		return nil, errors.New("diag takes a matrix or a vector")
	}
	cols := shape[len(shape)-1]
	places := make([]int, min(shape[0], cols))
	for i := range places {
		places[i] = i*cols + i
	}
	if len(shape) == 2 {
		return x.pick(places, []int{len(places)})
	}
	if err := c.checkSize([]int{cols, cols}, x.complex); err != nil {
		return nil, err
	}
	return x.throughReal(linop.Adjoint(linop.Mask(cols*cols, places)), []int{cols, cols})
}

func trace(c *call, x *value) (*value, error) {
	if c.squareSide(x); c.err != nil {
		return nil, c.err
	}
	entries, err := diagonal(c, x)
	if err != nil {
		return nil, err
	}
	return entries.summed()
}

// constantArray returns the builtin that fills an array, whose argument is the shape.
func constantArray(number float64) func(*call, *value) (*value, error) {
	return func(c *call, x *value) (*value, error) {
		if !x.isConstant() || x.complex {
			return nil, errors.New("the argument is a shape, such as 3, [2, 3] or shape(x)")
		}
		shape, err := wholeNumbers("the shape", x.data)
		if !c.keep(err) || !c.keep(c.checkSize(shape, false)) {
			return nil, c.err
		}
		return filled(number, shape...), nil
	}
}

func eye(c *call, x *value) (*value, error) {
	if x.size() != 1 {
		return nil, errors.New("the argument is the number of rows")
	}
	ones, err := constantArray(1)(c, x)
	if err != nil {
		return nil, err
	}
	return diagonal(c, ones)
}

// component takes the real parts, or at offset one the imaginary parts.
func component(offset int) func(*call, *value) (*value, error) {
	return func(_ *call, x *value) (*value, error) {
		x, err := x.asComplex()
		if err != nil {
			return nil, err
		}
		return x.through(linop.Crop([]int{0, offset}, []int{0, 1 - offset}, x.size(), 2), x.shape, false)
	}
}
