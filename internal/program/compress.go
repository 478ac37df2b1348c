package program

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expression"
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
// iteration then reads a square matrix. Any other term is returned as it is.
func compress(t expression.Term, variables []expression.Variable) (short expression.Term, rest float64) {
	cols := 0
	for _, p := range t.Parts {
		n := variables[p.Variable].Len()
		if _, isDense := p.Operator.(mat.RawMatrixer); p.Operator == nil || !isDense && n > narrow {
			return t, 0
		}
		cols += n
	}
	if t.Kind != expression.Squares || cols > mostCompressed || t.Len < 2*cols || limits.Check("", 16, t.Len, cols) != nil {
		return t, 0
	}
	q, r := dense.New(t.Len, cols), dense.New(cols, cols)
	short = t
	short.Len, short.Offset, short.Parts = cols, make([]float64, cols), slices.Clone(t.Parts)
	left := 0
	for i, p := range t.Parts {
		right := left + variables[p.Variable].Len()
		tabulate(q.Slice(0, t.Len, left, right), p.Operator)
		short.Parts[i].Operator = linop.FromMatrix(mat.NewDense(cols, cols, r.Data).Slice(0, cols, left, right))
		left = right
	}
	dense.Orthonormalize(q, r)
	if t.Offset == nil {
		return short, 0
	}
	remainder := slices.Clone(t.Offset)
	dense.Gemv(dense.T, 1, q, remainder, 0, short.Offset)
	dense.Gemv(dense.N, -1, q, short.Offset, 1, remainder)
	return short, t.Weight * vector.Dot(remainder, remainder)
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
