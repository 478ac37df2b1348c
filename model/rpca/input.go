package rpca

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/baseline"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// widestShared is the most columns that a group takes when they outnumber all its rows. The work on
// the columns is not shared, and needs a square matrix of them.
const widestShared = 2048

// An input is a problem that has been checked. The tuned method sees H as a tall matrix, divided by
// unit, so that neither the orientation nor the scale of the data matters to it.
type input struct {
	Problem // with Lambda filled in
	group   group.Group
	// turned says that the tall matrix is Hᵀ.
	turned bool
	unit   float64
	// known counts the entries that are not missing, and largest is their top magnitude, over all ranks.
	known, largest float64
	// allRows counts the rows of the tall matrix over all ranks.
	allRows float64
	// share is that of the objective which the tolerance applies to.
	share float64
}

func newInput(p Problem, g group.Group) (*input, error) {
	in := &input{Problem: p, group: group.Of(g)}
	alone := in.group.Size() == 1
	err := p.check(alone)
	if err == nil {
		err = in.countKnown()
	}
	if err = group.Agree(in.group, err); err != nil {
		return nil, err
	}
	sums := []float64{float64(p.Rows), in.known}
	tops := []float64{in.largest, float64(p.Cols), p.Lambda, p.Noise, -float64(p.Cols), -p.Lambda, -p.Noise}
	in.group.Sum(sums)
	in.group.Max(tops)
	rows, cols := sums[0], float64(p.Cols)
	in.known, in.largest = sums[1], tops[0]
	switch {
	case tops[1] != -tops[4] || tops[2] != -tops[5] || tops[3] != -tops[6]:
		err = errors.New("the ranks disagree on the number of columns, lambda or the noise level")
	case in.known == 0:
		err = errors.New("every entry of the matrix is missing")
	case !alone && cols > max(rows, widestShared):
		err = fmt.Errorf("the matrix is %.0f × %.0f; to share it among ranks, give each some rows of its transpose", rows, cols)
	}
	if err != nil {
		return nil, group.Agree(in.group, err)
	}
	in.turned, in.unit = alone && p.Cols > p.Rows, svt.Unit(in.largest)
	if in.allRows = rows; in.turned {
		in.allRows = cols
	}
	in.Noise = min(in.Noise, 2*in.largest*math.Sqrt(in.known)) // Any level above ‖H‖ makes both parts zero.
	if in.Lambda == 0 {
		in.Lambda = 1 / math.Sqrt(in.known/(rows*cols)*max(rows, cols))
	}
	in.share = baseline.Share(dense.View(p.Rows, p.Cols, p.H), in.largest, in.group)
	return in, nil
}

func (p Problem) check(alone bool) error {
	switch {
	case p.Cols < 1 || p.Rows < 0 || p.Rows == 0 && alone:
		return fmt.Errorf("the matrix is %d × %d; it needs a row and a column", p.Rows, p.Cols)
	case len(p.H)/p.Cols != p.Rows || len(p.H)%p.Cols != 0:
		return fmt.Errorf("the matrix is %d × %d, but H holds %d numbers", p.Rows, p.Cols, len(p.H))
	case !(p.Lambda >= 0) || math.IsInf(p.Lambda, 0):
		return fmt.Errorf("lambda is %g; it must be finite and not negative", p.Lambda)
	case !(p.Noise >= 0) || math.IsInf(p.Noise, 0):
		return fmt.Errorf("the noise level is %g; it must be finite and not negative", p.Noise)
	}
	return nil
}

// countKnown sets known and largest for this rank's rows.
func (in *input) countKnown() error {
	shards := parallel.Shards(len(in.H), shardSize)
	counts, tops := make([]float64, shards), make([]float64, shards)
	parallel.For(shards, func(shard int) {
		lo, hi := parallel.Span(len(in.H), shards, shard, 8)
		counts[shard], tops[shard] = simd.CountKnown(in.H[lo:hi])
	})
	if in.known, in.largest = simd.Sum(counts), slices.Max(tops); math.IsInf(in.largest, 0) {
		i := slices.IndexFunc(in.H, func(v float64) bool { return math.IsInf(v, 0) })
		return fmt.Errorf("row %d, column %d of the matrix is %g; a missing entry must be NaN", i/in.Cols+1, i%in.Cols+1, in.H[i])
	}
	return nil
}

// negligible is [baseline.Negligible], from what is known already.
func (in *input) negligible(tol float64) float64 { return tol * in.share * in.largest }

// shape returns the size of this rank's part of the tall matrix.
func (in *input) shape() (rows, cols int) {
	if in.turned {
		return in.Cols, in.Rows
	}
	return in.Rows, in.Cols
}

// read fills dst with the rows of the tall matrix from first on. What lies outside the matrix is
// missing, so that padding never takes part.
func (in *input) read(dst dense.Matrix, first int) {
	rows, cols := in.shape()
	count := min(dst.Rows, rows-first)
	src := dense.View(in.Rows, in.Cols, in.H)
	if in.turned {
		dense.Transpose(dst.Slice(0, count, 0, cols), src.Slice(0, cols, first, first+count))
		src, first = dst, 0
	}
	for i := range dst.Rows {
		padding := dst.Row(i)
		if i < count {
			simd.Scale(padding[:cols], 1/in.unit, src.Row(first+i))
			padding = padding[cols:]
		}
		for j := range padding {
			padding[j] = math.NaN()
		}
	}
}

// write undoes read: it puts src, which it changes, into a matrix of the shape and scale of H.
func (in *input) write(matrix []float64, src dense.Matrix, first int) {
	rows, cols := in.shape()
	src = src.Slice(0, min(src.Rows, rows-first), 0, cols)
	dst := dense.View(in.Rows, in.Cols, matrix)
	for i := range src.Rows {
		target := src.Row(i)
		if !in.turned {
			target = dst.Row(first + i)
		}
		simd.Scale(target, in.unit, src.Row(i))
	}
	if in.turned {
		dense.Transpose(dst.Slice(0, cols, first, first+src.Rows), src)
	}
}
