// Package columns holds what the sparse models share: access to the columns of a dense, sparse or
// opaque matrix, a working set of their copies, its Gram matrix, and coordinate descent on it.
package columns

import (
	"errors"
	"math"

	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
)

// A Matrix is this rank's columns of A. Its rows and columns count real numbers.
type Matrix struct {
	storage
	layout
	Entries
	Rows, Cols int
	Group      group.Group

	// These figures are the same on all ranks, since they steer a solver: the number of columns, the
	// work of one product, and the work done so far.
	AllCols, PassWork, Spent float64

	inverses, product []float64
	scalars           [2]float64
}

// New checks an operator, but for its values. With pairs it acts on complex vectors even if its
// entries are real. Join must come next.
func New(operator linop.Operator, pairs bool, g group.Group) (*Matrix, error) {
	storage, layout, err := newStorage(operator)
	if err != nil {
		return nil, err
	}
	a := &Matrix{storage: storage, layout: layout, Entries: Entries{1}, Group: group.Of(g)}
	if a.Rows, a.Cols = storage.Dims(); layout.Complex || pairs {
		a.Width = 2
	}
	return a, nil
}

// Join makes sure that the ranks will take the same path, and adds up their sizes.
func (a *Matrix) Join() error {
	kind := map[layout]float64{{Opaque: true}: 1, {Sparse: true}: 2}[layout{Opaque: a.Opaque, Sparse: a.Sparse}]
	for _, trait := range []float64{kind, float64(a.Width), float64(a.Rows)} {
		if a.Max(trait) != -a.Max(-trait) {
			return errors.New("every rank must hold the same kind of matrix, with the same number of rows")
		}
	}
	a.AllCols, a.PassWork = a.Sum2(float64(a.Cols), a.passWork())
	return nil
}

// Data returns what identifies the matrix in a checkpoint.
func (a *Matrix) Data() []any { return append(a.data(), a.Rows, a.Cols, a.Width) }

// RowSquares returns the squared lengths of the rows over all ranks, or for an opaque matrix an estimate.
func (a *Matrix) RowSquares() []float64 {
	squares := make([]float64, a.Rows)
	a.rowSquares(squares)
	a.Group.Sum(squares)
	return squares
}

// InverseNorms returns 1/‖a‖ for each column a, or 0 for a zero column, once the rows are multiplied
// by rowScale. For an opaque matrix it is an estimate. With a nil scale the result is kept.
func (a *Matrix) InverseNorms(rowScale []float64) []float64 {
	if rowScale == nil && a.inverses != nil {
		return a.inverses
	}
	inverses := make([]float64, a.Cols)
	a.columnSquares(inverses, rowScale)
	for j, squares := range inverses {
		if squares > 0 {
			inverses[j] = 1 / math.Sqrt(squares)
		}
	}
	if rowScale == nil {
		a.inverses = inverses
	}
	return inverses
}

// Largest returns ‖v‖∞ over all ranks. A NaN counts as +Inf, which every MPI's maximum keeps.
func (a *Matrix) Largest(v []float64) float64 {
	var top float64
	if a.Width == 1 {
		top = simd.AbsMax(v)
	} else {
		for i := 0; i < len(v); i += 2 {
			top = max(top, a.Magnitude(v, i))
		}
	}
	if math.IsNaN(top) {
		top = math.Inf(1)
	}
	return a.Max(top)
}

// Sum returns the sum of v over the ranks.
func (a *Matrix) Sum(v float64) float64 {
	v, _ = a.Sum2(v, 0)
	return v
}

// Sum2 is two sums in one message.
func (a *Matrix) Sum2(u, v float64) (float64, float64) {
	a.scalars[0], a.scalars[1] = u, v
	a.Group.Sum(a.scalars[:2])
	return a.scalars[0], a.scalars[1]
}

// Max returns the largest v of any rank.
func (a *Matrix) Max(v float64) float64 {
	a.scalars[0] = v
	a.Group.Max(a.scalars[:1])
	return a.scalars[0]
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
