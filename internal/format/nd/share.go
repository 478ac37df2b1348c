package nd

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// Split says along which axis the ranks of a group share an array.
type Split int

// The ways to share an array. ByLongerSide becomes ByRows or ByColumns once the shape is known;
// a square matrix goes by rows.
const (
	Whole Split = iota
	ByRows
	ByColumns
	ByLongerSide
)

// Share says which part of an array a reader keeps. The zero Share keeps all of it.
type Share struct {
	Split Split
	Group group.Group
}

// A Window is the rows [Top, Bottom) and the columns [Left, Right) of an array.
type Window struct{ Top, Bottom, Left, Right int }

// Has reports whether the window holds row i and column j.
func (w Window) Has(i, j int) bool { return w.Top <= i && i < w.Bottom && w.Left <= j && j < w.Right }

// Intersect returns what two windows have in common.
func (w Window) Intersect(v Window) Window {
	top, left := max(w.Top, v.Top), max(w.Left, v.Left)
	return Window{top, max(top, min(w.Bottom, v.Bottom)), left, max(left, min(w.Right, v.Right))}
}

// Rows returns the height of the window.
func (w Window) Rows() int { return w.Bottom - w.Top }

// Cols returns the width of the window.
func (w Window) Cols() int { return w.Right - w.Left }

// New returns the share of an array of the given shape, with no entries yet. It refuses a shape
// that is empty or beyond the limits.
func (s Share) New(shape []int, isComplex bool) (*Array, error) {
	if err := checkShape(shape); err != nil {
		return nil, err
	}
	a := &Array{Shape: slices.Clone(shape), WholeShape: slices.Clone(shape), Complex: isComplex, Split: s.Split}
	rows, cols := Flat(shape)
	if a.Split == ByLongerSide {
		if a.Split = ByRows; cols > rows {
			a.Split = ByColumns
		}
	}
	if a.Split == Whole || group.Of(s.Group).Size() == 1 {
		return a, nil
	}
	a.Shape = []int{rows, cols}
	side := &a.Shape[a.Split-ByRows]
	lo, hi := group.Share(s.Group, *side)
	a.Offset, *side = lo, hi-lo
	if len(shape) == 1 && a.Split == ByRows {
		a.Shape = a.Shape[:1]
	}
	return a, nil
}

func checkShape(shape []int) error {
	if len(shape) > limits.MaxDimensions {
		return fmt.Errorf("the array has %d axes, and the limit is %d", len(shape), limits.MaxDimensions)
	}
	if slices.Contains(shape, 0) {
		return fmt.Errorf("the array is empty (%s)", Describe(shape))
	}
	cols := 1
	for axis, n := range shape {
		if n < 0 || n > limits.MaxSide/cols {
			return fmt.Errorf("the array claims to be %s, and the limit is %d rows or columns", Describe(shape), limits.MaxSide)
		}
		if axis > 0 {
			cols *= n
		}
	}
	return nil
}

// Window returns where the share lies in the whole array.
func (a *Array) Window() Window {
	rows, cols := Flat(a.Shape)
	if a.Split == ByColumns {
		return Window{0, rows, a.Offset, a.Offset + cols}
	}
	return Window{a.Offset, a.Offset + rows, 0, cols}
}

// Set stores an entry of a dense array, given by its place in the whole, if w, the array's own
// window, holds it.
func (a *Array) Set(w Window, i, j int, re, im float64) {
	if !w.Has(i, j) {
		return
	}
	if at := (i-w.Top)*w.Cols() + j - w.Left; a.Complex {
		a.Data[2*at], a.Data[2*at+1] = re, im
	} else {
		a.Data[at] = re
	}
}

// fortranColumn returns the column that comes at the given position when the first axis runs fastest.
func fortranColumn(shape []int, position int) int {
	if len(shape) <= 2 {
		return position
	}
	column := 0
	for _, n := range shape[1:] {
		column, position = column*n+position%n, position/n
	}
	return column
}
