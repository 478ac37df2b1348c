package expression

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

// A value is what a formula stands for: the array data + Σ parts + Σ terms.
// Values are never changed once they are made.
type value struct {
	shape   []int
	complex bool
	// oriented says that an index None gave the shape its axes of length one, which then count.
	oriented bool
	// data is nil for zeros, and for a constant that is sparse or an operator.
	data   []float64
	sparse *array.Array
	parts  []Part
	terms  []term
	// spectrumOf is the real array that this is the whole Fourier transform of, if any.
	spectrumOf *value
}

func scalar(number float64) *value { return &value{data: []float64{number}} }

func length(shape []int, isComplex bool) int {
	n := 1
	if isComplex {
		n = 2
	}
	for _, side := range shape {
		n *= side
	}
	return n
}

func (v *value) size() int        { return length(v.shape, false) }
func (v *value) len() int         { return length(v.shape, v.complex) }
func (v *value) isConstant() bool { return len(v.parts)+len(v.terms) == 0 }

// squeeze drops the axes of length one, so that a row and a column are both vectors.
func squeeze(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}

// axes returns the shape that array operators see, which has at least one axis.
func (v *value) axes() []int {
	if v.size() == 1 {
		return []int{1}
	}
	return squeeze(v.shape)
}

func (v *value) String() string {
	kind := ""
	if v.complex {
		kind = "complex "
	}
	switch shape := v.axes(); {
	case v.size() == 1:
		return "one " + kind + "number"
	case len(shape) == 1:
		return fmt.Sprintf("a %svector of %d", kind, shape[0])
	default:
		return fmt.Sprintf("a %s%s array", kind, describe(shape))
	}
}

func describe(shape []int) string {
	sides := make([]string, len(shape))
	for i, n := range shape {
		sides[i] = strconv.Itoa(n)
	}
	return strings.Join(sides, "×")
}

func (ev *evaluator) checkSize(shape []int, isComplex bool) error {
	size := float64(length(nil, isComplex))
	for _, n := range shape {
		if size *= float64(n); n < 1 {
			return fmt.Errorf("an array cannot have the shape %s", describe(shape))
		}
	}
	if size > float64(ev.maxLen) {
		return fmt.Errorf("solving with an array of %s needs about %s, more than the memory available", describe(shape), limits.Bytes(8*solverCopies*size))
	}
	return nil
}

// densified returns the value with its entries in data.
func (v *value) densified() (*value, error) {
	if v.sparse == nil {
		return v, nil
	}
	entries := *v.sparse
	if err := entries.Densify(); err != nil {
		return nil, err
	}
	return &value{shape: v.shape, complex: v.complex, data: entries.Data}, nil
}

// operator returns the part's map, onto vectors of length n.
func (p Part) operator(n int) linop.Operator {
	if p.Operator == nil {
		return linop.Scale(linop.Identity(n), p.Factor)
	}
	return linop.Scale(p.Operator, p.Factor)
}

// through returns a applied to v, as an array of the given shape.
func (v *value) through(a linop.Operator, shape []int, isComplex bool) (*value, error) {
	if err := linop.Check(a); err != nil {
		return nil, err
	}
	image := &value{shape: shape, complex: isComplex, oriented: v.oriented && slices.Equal(shape, v.shape)}
	if v.data != nil {
		image.data = make([]float64, image.len())
		a.Apply(image.data, v.data)
	}
	for _, p := range v.parts {
		p.Operator = after(a, p.Operator)
		image.parts = append(image.parts, p)
	}
	for _, t := range v.terms {
		t.outer = after(a, t.outer)
		image.terms = append(image.terms, t)
	}
	return image, nil
}

// after returns the product of two operators, where a nil inner one is the identity.
func after(outer, inner linop.Operator) linop.Operator {
	if inner == nil {
		return outer
	}
	return linop.Compose(outer, inner)
}

// reshaped returns the same entries in another shape.
func (v *value) reshaped(shape ...int) *value {
	return &value{shape: shape, complex: v.complex, data: v.data, parts: v.parts, terms: v.terms}
}

// flat returns the floats of v as a real vector.
func (v *value) flat() *value {
	return &value{shape: []int{v.len()}, data: v.data, parts: v.parts, terms: v.terms}
}

// entries returns the data of a dense value, with its zeros written out.
func (v *value) entries() []float64 {
	if v.data == nil {
		return make([]float64, v.len())
	}
	return v.data
}

func filled(number float64, shape ...int) *value {
	return &value{shape: shape, data: slices.Repeat([]float64{number}, length(shape, false))}
}

// throughReal is through for a real operator, which acts on both parts of a complex array.
func (v *value) throughReal(a linop.Operator, shape []int) (*value, error) {
	if v.complex && linop.Check(a) == nil {
		rows, cols := a.Dims()
		a = linop.Compose(linop.Adjoint(planes(rows)), linop.BlockDiagonal(a, a), planes(cols))
	}
	return v.through(a, shape, v.complex)
}

// planes takes n complex numbers to their real parts, followed by their imaginary parts.
func planes(n int) linop.Operator { return linop.Mask(2*n, transposition(n, 2)) }

// transposition lists the places of a rows by cols matrix, column after column.
func transposition(rows, cols int) []int {
	places := make([]int, rows*cols)
	for k := range places {
		places[k] = k%rows*cols + k/rows
	}
	return places
}

// pick returns the entries at the given places.
func (v *value) pick(places, shape []int) (*value, error) {
	if v.complex {
		pairs := make([]int, 0, 2*len(places))
		for _, k := range places {
			pairs = append(pairs, 2*k, 2*k+1)
		}
		places = pairs
	}
	return v.through(linop.Mask(v.len(), places), shape, v.complex)
}

func realPart(n int) linop.Operator { return linop.Downsample([]int{2}, 2*n) }

func (v *value) asComplex() (*value, error) {
	if v.complex {
		return v, nil
	}
	return v.through(linop.Adjoint(realPart(v.size())), v.shape, true)
}

// times returns factor·v, for a v that is not sparse.
func (v *value) times(factor float64) *value {
	product := &value{shape: v.shape, complex: v.complex, oriented: v.oriented, parts: slices.Clone(v.parts), terms: slices.Clone(v.terms)}
	if v.data != nil {
		product.data = make([]float64, len(v.data))
		vector.Scale(product.data, factor, v.data)
	}
	for i := range product.parts {
		product.parts[i].Factor *= factor
	}
	for i := range product.terms {
		product.terms[i].weight *= factor
	}
	return product
}

// markUneven notes, on a value just made, that the user's data are in its operators.
func markUneven(v *value, err error) (*value, error) {
	if err != nil {
		return nil, err
	}
	for i := range v.parts {
		v.parts[i].Uneven = true
	}
	return v, nil
}
