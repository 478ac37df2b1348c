package scaled

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

const (
	// mostCompressed bounds the columns of a term that is compressed, which costs about as much as
	// one iteration for every ten of them.
	mostCompressed = 1500
	// narrow is the most columns of a part that is tabulated by its products, such as an intercept.
	narrow = 8
)

// compress replaces a tall, dense ‖Ax + b‖² by the equal ‖Rx + Qᵀb‖² + rest, where A = QR. An
// iteration then reads a square matrix. The rest is added to the constant. Any other term is returned as it is.
func compress(t term, constant float64) (short term, raised float64) {
	cols := 0
	for _, p := range t.Parts {
		n := p.Len
		if _, isDense := p.Operator.(mat.RawMatrixer); p.Operator == nil || !isDense && n > narrow {
			return t, constant
		}
		cols += n
	}
	if t.Kind != squares || cols > mostCompressed || t.Len < 2*cols || limits.Check("", 16, t.Len, cols) != nil {
		return t, constant
	}
	q, r := dense.New(t.Len, cols), dense.New(cols, cols)
	short = t
	short.Len, short.Offset, short.Parts = cols, make([]float64, cols), slices.Clone(t.Parts)
	left := 0
	for i, p := range t.Parts {
		right := left + p.Len
		tabulate(q.Slice(0, t.Len, left, right), p.Operator)
		short.Parts[i].Operator = linop.FromMatrix(mat.NewDense(cols, cols, r.Data).Slice(0, cols, left, right))
		left = right
	}
	dense.Orthonormalize(q, r)
	if t.Offset == nil {
		return short, constant
	}
	remainder := slices.Clone(t.Offset)
	dense.Gemv(dense.T, 1, q, remainder, 0, short.Offset)
	dense.Gemv(dense.N, -1, q, short.Offset, 1, remainder)
	return short, constant + t.Weight*vector.Dot(remainder, remainder)
}

func tabulate(dst dense.Matrix, a linop.Operator) {
	if raw, ok := dense.Of(a); ok {
		dense.Copy(dst, raw)
		return
	}
	unit, column := make([]float64, dst.Cols), make([]float64, dst.Rows)
	for j := range unit {
		unit[j] = 1
		a.Apply(column, unit)
		unit[j] = 0
		for i, v := range column {
			dst.Set(i, j, v)
		}
	}
}
