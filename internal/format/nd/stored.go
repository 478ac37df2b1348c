package nd

import (
	"errors"
	"fmt"
	"slices"
)

// Stored is a sparse matrix as a binary file stores it. Each cursor has a source of its own.
type Stored struct {
	// Either Starts gives where each row's entries start, or Rows gives each entry's row.
	Starts, Rows *Cursor
	Columns      *Cursor
	// Real and Imag are one cursor if the parts alternate. Imag is nil for a real matrix.
	Real, Imag *Cursor
	// Transposed exchanges rows and columns in all of the above.
	Transposed bool
	// Base is the number of the first row and column, where Rows is given.
	Base float64
}

// Read returns the share of the matrix.
func (s Stored) Read(shape []int, share Share) (*Array, error) {
	if len(shape) != 2 {
		return nil, fmt.Errorf("a sparse matrix needs 2 axes, not %d", len(shape))
	}
	a, err := share.New(shape, s.Imag != nil)
	if err != nil {
		return nil, err
	}
	t, err := NewTriplets(a)
	if err != nil {
		return nil, err
	}
	switch {
	case s.Starts != nil && s.Imag == nil && slices.Equal(a.Shape, shape):
		err = s.readWhole(a)
	case s.Starts != nil:
		err = s.readCompressed(t)
	default:
		for k := 0; k < s.Rows.Numbers.Count && err == nil; k++ {
			err = s.readEntry(t, s.Rows.Next()-s.Base)
		}
	}
	for _, c := range []*Cursor{s.Starts, s.Rows, s.Columns, s.Real, s.Imag} {
		if c != nil && c.Err != nil {
			return nil, c.Err // It is the cause of any other error.
		}
	}
	if err != nil {
		return nil, err
	}
	if a.Sparse != nil {
		return a, nil
	}
	return t.Build(), nil
}

var errStarts = errors.New("the sparse matrix is damaged: its pointers do not match its entries")

func (s Stored) readCompressed(t *Triplets) error {
	lines := t.array.WholeShape[0]
	if s.Transposed {
		lines = t.array.WholeShape[1]
	}
	if s.Starts.Numbers.Count != lines+1 || s.Starts.Next() != 0 {
		return errStarts
	}
	k := 0.0
	for i := range lines {
		end := s.Starts.Next()
		for ; k < end; k++ {
			if err := s.readEntry(t, float64(i)); err != nil {
				return err
			}
		}
		if k != end || s.Starts.Err != nil {
			return errStarts
		}
	}
	return nil
}

func (s Stored) readEntry(t *Triplets, i float64) error {
	j, re, im := s.Columns.Next()-s.Base, s.Real.Next(), 0.0
	if s.Imag != nil {
		im = s.Imag.Next()
	}
	if s.Columns.Err != nil {
		return s.Columns.Err
	}
	if s.Transposed {
		i, j = j, i
	}
	return t.AddStored(i, j, re, im)
}

// AddStored is [Triplets.Add] for a place that a file gives, which may be outside the matrix.
func (t *Triplets) AddStored(i, j, re, im float64) error {
	if shape := t.array.WholeShape; i >= 0 && i < float64(shape[0]) && j >= 0 && j < float64(shape[1]) {
		return t.Add(int(i), int(j), re, im)
	}
	return fmt.Errorf("the sparse matrix is damaged: it is %s, with an entry in row %v, column %v", Describe(t.array.WholeShape), i+1, j+1)
}
