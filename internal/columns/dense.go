package columns

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
)

// gatherRows is how many rows are read side by side, to fill a cache line of each column at once.
const gatherRows = 8

// A denseMatrix is m, or its transpose.
type denseMatrix struct {
	linop.Operator
	m          dense.Matrix
	transposed bool
}

func (a *denseMatrix) gather(dst []column, entries []int32, width int) {
	list := realColumns(entries, width)
	if a.transposed {
		for k, j := range list {
			copy(dst[k].values, a.m.Row(int(j)))
		}
		return
	}
	targets := make([][]float64, len(dst))
	for k := range dst {
		targets[k] = dst[k].values
	}
	dense.CopyColumns(targets, a.m, list)
}

func (a *denseMatrix) rowSquares(dst []float64) {
	if a.transposed {
		squaresOfColumns(dst, a.m, nil, 1)
	} else {
		squaresOfRows(dst, a.m, 1)
	}
}

func (a *denseMatrix) columnSquares(dst, rowScale []float64) {
	switch {
	case !a.transposed:
		squaresOfColumns(dst, a.m, rowScale, 1)
	case rowScale == nil:
		squaresOfRows(dst, a.m, 1)
	default:
		scaled := make([]float64, a.m.Cols)
		for j := range dst {
			simd.Mul(scaled, a.m.Row(j), rowScale)
			dst[j] = simd.SumSquares(scaled)
		}
	}
}

func (a *denseMatrix) passWork() float64 { return float64(a.m.Rows) * float64(a.m.Cols) }
func (a *denseMatrix) data() []any       { return []any{a.m.Data, a.m.Stride, a.transposed} }

// A complexMatrix has the rows of pairs, which are interleaved real and imaginary parts.
type complexMatrix struct {
	linop.Operator
	pairs dense.Matrix
}

func (a *complexMatrix) gather(dst []column, entries []int32, _ int) {
	overRows(a.pairs.Rows, len(dst), func(lo, hi int) {
		for top := lo; top < hi; top += gatherRows {
			for k, j := range entries {
				first, second := dst[2*k].values, dst[2*k+1].values
				for i := top; i < min(hi, top+gatherRows); i++ {
					pair := a.pairs.Data[i*a.pairs.Stride+2*int(j):][:2]
					first[2*i], first[2*i+1] = pair[0], pair[1]
					second[2*i], second[2*i+1] = -pair[1], pair[0]
				}
			}
		}
	})
}

func (a *complexMatrix) rowSquares(dst []float64) {
	squaresOfRows(dst, a.pairs, 2)
}

func (a *complexMatrix) columnSquares(dst, rowScale []float64) {
	squaresOfColumns(dst, a.pairs, rowScale, 2)
	for j := 0; j < len(dst); j += 2 {
		dst[j] += dst[j+1]
		dst[j+1] = dst[j]
	}
}

func (a *complexMatrix) passWork() float64 { return float64(len(a.pairs.Data)) }
func (a *complexMatrix) data() []any       { return []any{a.pairs.Data} }

// realColumns lists the columns of the given entries of x.
func realColumns(entries []int32, width int) []int32 {
	if width == 1 {
		return entries
	}
	list := make([]int32, 0, 2*len(entries))
	for _, j := range entries {
		list = append(list, 2*j, 2*j+1)
	}
	return list
}

// overRows runs body on ranges of rows, each of the given length, in parallel.
func overRows(rows, length int, body func(lo, hi int)) {
	shards := parallel.Shards(rows*length, sweepGrain)
	parallel.For(shards, func(shard int) { body(parallel.Span(rows, shards, shard, gatherRows)) })
}

// squaresOfRows writes each row's squared length into dst, the given number of times.
func squaresOfRows(dst []float64, m dense.Matrix, times int) {
	overRows(m.Rows, m.Cols, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			dst[i*times] = simd.SumSquares(m.Row(i))
			dst[i*times+times-1] = dst[i*times]
		}
	})
}

// squaresOfColumns scales row i by rowScale[i·times], unless that is nil.
func squaresOfColumns(dst []float64, m dense.Matrix, rowScale []float64, times int) {
	clear(dst)
	squares := make([]float64, m.Cols)
	for i := range m.Rows {
		simd.Mul(squares, m.Row(i), m.Row(i))
		simd.Axpy(dst, squareAt(rowScale, i*times), squares)
	}
}

func squareAt(scale []float64, i int) float64 {
	if scale == nil {
		return 1
	}
	return scale[i] * scale[i]
}
