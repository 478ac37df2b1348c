// Package nd holds the array that every file format reads and writes, and what the formats have in
// common: keeping one rank's share, decoding binary numbers, and building a sparse matrix.
package nd

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

// An Array is dense or sparse, real or complex, and whole or one rank's share.
//
// Where rows and columns are meant, the rows are the first axis and the columns are all the others,
// flattened. So a vector is a column, and a share of three or more axes is a matrix.
type Array struct {
	Shape   []int
	Complex bool
	// Data holds a dense array with the last axis running fastest, and a complex entry as a pair.
	// A missing entry is NaN.
	Data []float64
	// Sparse holds a sparse matrix, which is canonical. If it is complex, SparseImag holds the
	// imaginary part of each of Sparse.Values.
	Sparse     *sparse.CSR
	SparseImag []float64
	// Operator takes the place of both for a matrix that another program holds by columns, or knows
	// only by its products. No file gives one.
	Operator linop.Operator

	RowNames, ColumnNames []string
	// Labels holds the number that starts each row of a LIBSVM file.
	Labels []float64
	// Levels and Lines make the array a frame. Levels[j] is nil for a column of numbers. For one of
	// words it lists them in sorted order, and Data holds positions in that list. Lines gives each
	// row's line in the file, and is nil for a format without lines.
	Levels [][]string
	Lines  []int

	// Split is the axis along which the ranks share the array, and Offset is where on it this share
	// starts. WholeShape is the shape in the file.
	Split      Split
	Offset     int
	WholeShape []int

	// Notes are warnings about what was left out of the file.
	Notes []string
	// Doubt is another way to read the file, to mention if the shape turns out to be wrong.
	Doubt string
}

// Flat returns the rows and columns of an array of the given shape.
func Flat(shape []int) (rows, cols int) {
	if len(shape) == 0 {
		return 1, 1
	}
	cols = 1
	for _, n := range shape[1:] {
		cols *= n
	}
	return shape[0], cols
}

// Describe formats a shape for a message.
func Describe(shape []int) string {
	if len(shape) < 2 {
		rows, _ := Flat(shape)
		shape = []int{rows, 1}
	}
	sides := make([]string, len(shape))
	for i, n := range shape {
		sides[i] = strconv.Itoa(n)
	}
	return strings.Join(sides, "×")
}

// Width returns how many floats an entry takes.
func (a *Array) Width() int {
	if a.Complex {
		return 2
	}
	return 1
}

// Matrix returns the rows and columns of the share, or an error if it has more than two axes.
func (a *Array) Matrix() (rows, cols int, err error) {
	if shape := a.whole(); len(shape) > 2 {
		return 0, 0, fmt.Errorf("expected a matrix, but the array is %s", Describe(shape))
	}
	rows, cols = Flat(a.Shape)
	return rows, cols, nil
}

// Vector returns the entries of a row or a column, or an error for any other shape.
func (a *Array) Vector() ([]float64, error) {
	shape := a.whole()
	if long := slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 }); len(long) > 1 {
		return nil, fmt.Errorf("expected one row or one column, but the array is %s", Describe(shape))
	}
	err := a.Densify()
	return a.Data, err
}

func (a *Array) whole() []int {
	if a.WholeShape != nil {
		return a.WholeShape
	}
	return a.Shape
}

// Densify makes a sparse array, or an operator, dense.
func (a *Array) Densify() error {
	if a.Operator != nil {
		return a.tabulate()
	}
	s := a.Sparse
	if s == nil {
		return nil
	}
	if err := a.Allocate(); err != nil {
		return err
	}
	for i := range s.Rows {
		for k := s.Start[i]; k < s.Start[i+1]; k++ {
			at := (i*s.Cols + int(s.Index[k])) * a.Width()
			if a.Data[at] = s.Values[k]; a.Complex {
				a.Data[at+1] = a.SparseImag[k]
			}
		}
	}
	a.Sparse, a.SparseImag = nil, nil
	return nil
}

func (a *Array) tabulate() error {
	if err := a.Allocate(); err != nil {
		return err
	}
	operator, rows, width := a.Operator, a.Shape[0], a.Width()
	a.Operator = nil
	if columns, ok := dense.Of(linop.Adjoint(operator)); ok {
		dense.Transpose(dense.View(rows, a.Shape[1], a.Data), columns)
		return nil
	}
	unit, column := make([]float64, width*a.Shape[1]), make([]float64, width*rows)
	for j := 0; j < len(unit); j += width {
		unit[j] = 1
		operator.Apply(column, unit)
		unit[j] = 0
		for i := range rows {
			copy(a.Data[i*len(unit)+j:], column[i*width:(i+1)*width])
		}
	}
	return nil
}

// Allocate sets Data to zeros, if they fit in memory.
func (a *Array) Allocate() error {
	rows, cols := Flat(a.Shape)
	if err := limits.Check("a dense "+Describe(a.Shape)+" array", 8*a.Width(), rows, cols); err != nil {
		return err
	}
	a.Data = dense.Alloc(rows * cols * a.Width())
	return nil
}
