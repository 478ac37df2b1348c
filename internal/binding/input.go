package binding

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

// An Input is an array in the caller's memory, which is only read. spida.h describes its fields.
type Input struct {
	Name                                 string
	Shape                                []int
	Complex, ByColumns, Sparse, Operator bool
	Data                                 []float64
	Start                                []int
	Index                                []int32
}

// take returns the input of a name, or nil if there is none or it is malformed.
func (r *request) take(name string) *Input {
	at := slices.IndexFunc(r.inputs, func(in Input) bool { return in.Name == name })
	if at < 0 {
		return nil
	}
	in := r.inputs[at]
	r.inputs = slices.Delete(r.inputs, at, at+1)
	if err := in.check(); err != nil {
		r.failf("%s: %w", name, err)
		return nil
	}
	return &in
}

func (in *Input) width() int { return (&nd.Array{Complex: in.Complex}).Width() }

func (in *Input) check() error {
	// A matrix that stores little may still have vectors that are too long. Short ones spare asking the system.
	const bytesPerLine, shortSide = 64, 1 << 20
	size := float64(in.width())
	for _, side := range in.Shape {
		if size *= float64(side); side < 0 || side > limits.MaxSide {
			return fmt.Errorf("an array cannot have the shape %v", in.Shape)
		}
	}
	switch dense := !in.Sparse && !in.Operator; {
	case (!dense || in.ByColumns) && len(in.Shape) != 2:
		return fmt.Errorf("it must have two axes, but its shape is %v", in.Shape)
	case dense && size != float64(len(in.Data)):
		return fmt.Errorf("it has the shape %v, but %d numbers", in.Shape, len(in.Data))
	case !dense && slices.Max(in.Shape) > shortSide:
		return limits.Check("solving with a "+nd.Describe(in.Shape)+" matrix", bytesPerLine, in.Shape[0]+in.Shape[1])
	}
	return nil
}

// compressed returns a real matrix, or one part of a complex one, in canonical form by rows or by columns.
// The result may be the caller's memory.
func (in *Input) compressed(values []float64, byColumns bool) (*sparse.CSR, error) {
	m := &sparse.CSR{Rows: in.Shape[0], Cols: in.Shape[1], Start: in.Start, Index: in.Index, Values: values}
	if in.ByColumns {
		m.Rows, m.Cols = m.Cols, m.Rows
	}
	if !in.Sparse {
		m = sparse.FromDense(m.Rows, m.Cols, values)
	}
	if k := vector.FirstNonFinite(values); k >= 0 {
		return nil, fmt.Errorf("it holds %g, and must be finite", values[k])
	}
	if err := m.Check(); err != nil {
		return nil, err
	}
	if !m.IsCanonical() {
		m.Start, m.Index, m.Values = slices.Clone(m.Start), slices.Clone(m.Index), slices.Clone(m.Values)
		m.Canonicalize()
	}
	if in.ByColumns != byColumns {
		m = m.Transpose()
	}
	return m, nil
}

// array returns the input in the models' form. A dense one is not copied, unless it is complex and by columns.
func (r *request) array(in *Input) *nd.Array {
	a := &nd.Array{Shape: in.Shape, Complex: in.Complex}
	var err error
	switch {
	case in.Operator:
		a.Operator = linop.Func(in.Shape[0]*in.width(), in.Shape[1]*in.width(), r.product(in.Name, false), r.product(in.Name, true))
	case in.Sparse && in.Complex:
		var parts [2][]float64
		for k, v := range in.Data {
			parts[k%2] = append(parts[k%2], v)
		}
		var imaginary *sparse.CSR
		if imaginary, err = in.compressed(parts[1], false); err == nil {
			a.SparseImag = imaginary.Values
			a.Sparse, err = in.compressed(parts[0], false)
		}
	case in.Sparse:
		a.Sparse, err = in.compressed(in.Data, false)
	case in.ByColumns && in.Complex:
		if err = a.Allocate(); err == nil {
			for k := range len(in.Data) / 2 {
				copy(a.Data[2*(k%in.Shape[0]*in.Shape[1]+k/in.Shape[0]):], in.Data[2*k:2*k+2])
			}
		}
	case in.ByColumns:
		a.Operator = linop.Adjoint(linop.Dense(in.Shape[1], in.Shape[0], in.Data))
	default:
		a.Data = in.Data
	}
	if err != nil {
		r.failf("%s: %w", in.Name, err)
	}
	return a
}

var errAbandoned = errors.New("the caller has left")

// product returns an operator's product, which the caller computes. Without a caller it unwinds the solve.
func (r *request) product(name string, adjoint bool) func(dst, x []float64) {
	text, _ := json.Marshal(map[string]any{"name": name, "adjoint": adjoint}) // These always encode.
	c := r.call
	return func(dst, x []float64) {
		if len(dst) > 0 && !c.ask(message{event: Product, text: string(text), arrays: map[string][]float64{"x": x}, product: dst}) {
			panic(errAbandoned)
		}
	}
}

// need takes an input that must be there, with one of the given numbers of axes. After a fault it returns an empty one.
func (r *request) need(name string, axes ...int) *Input {
	switch in := r.take(name); {
	case in == nil:
		r.failf("%s is missing", name)
	case !slices.Contains(axes, len(in.Shape)):
		r.failf("%s has the shape %v, and must have %d axes", name, in.Shape, axes[0])
	default:
		return in
	}
	return &Input{Name: name, Shape: make([]int, axes[0])}
}

func (r *request) real(in *Input) *Input {
	if in.Complex {
		r.failf("%s is complex, and must be real", in.Name)
		return &Input{Name: in.Name, Shape: make([]int, len(in.Shape))}
	}
	return in
}

// dense returns the entries of an input by rows.
func (r *request) dense(in *Input) *nd.Array {
	a := r.array(in)
	if r.err == nil {
		if err := a.Densify(); err != nil {
			r.failf("%s: %w", in.Name, err)
		}
	}
	return a
}

// line returns an input that is a row or a column as a vector.
func (r *request) line(in *Input) *nd.Array {
	a := r.dense(in)
	if _, err := a.Vector(); err != nil {
		r.failf("%s: %w", in.Name, err)
	}
	a.Shape = []int{len(a.Data) / a.Width()}
	return a
}

// vector takes a real vector, which is nil if it is absent.
func (r *request) vector(name string) []float64 {
	if in := r.take(name); in != nil {
		return r.line(r.real(in)).Data
	}
	return nil
}

func (r *request) counts(name string) (counts []int) {
	for _, v := range r.vector(name) {
		counts = append(counts, r.count("an entry of "+name, v))
	}
	return counts
}

// checkLength holds a vector to the rows or the columns of a matrix.
func (r *request) checkLength(name string, length int, matrix *Input, axis int) {
	if length != matrix.Shape[axis] {
		r.failf("%s is %s, so %s needs %d entries, but it has %d", matrix.Name, nd.Describe(matrix.Shape), name, matrix.Shape[axis], length)
	}
}

func (r *request) checkNoNaN(name string, values []float64) {
	if vector.FirstNonFinite(values) >= 0 && slices.ContainsFunc(values, math.IsNaN) {
		r.failf("%s holds NaN", name)
	}
}
