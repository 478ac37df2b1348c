package refit

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
)

// units balance the matrix, which is never scaled itself.
type units struct {
	// rows are the weights ρ under which all rows count alike, and columns the sizes of the unknowns.
	rows, columns []float64
	// curvature is the diagonal of the Hessian of the Squares and Quadratic pieces.
	curvature []float64
	// least is the least of the offsets, in units of the columns, or zero if there are none.
	least float64
}

func findUnits(e *terms.Explicit, k *kernel) units {
	// The quadratic pieces have weights of their own, so they count by their curvature along each column.
	curvature, split := make([]float64, e.K.Cols), sparse.NewRows(e.K.Rows, e.K.Cols, 0)
	for j := range curvature {
		curvature[j] = k.curvature(j)
	}
	system := iterate.System{BySums: true}
	for _, piece := range e.Pieces {
		for i := piece.Lo; i < piece.Hi; i++ {
			if index, values := e.K.Row(i); piece.Kind == expand.Squares {
				for p, j := range index {
					curvature[j] += piece.Weights[i-piece.Lo] * values[p] * values[p]
				}
			} else if piece.Kind != expand.Quadratic {
				split.Index, split.Values = append(split.Index, index...), append(split.Values, values...)
			}
			split.EndRow()
		}
		if piece.Kind == expand.Whole && piece.Groups == nil {
			system.Tied = append(system.Tied, [2]int{piece.Lo, piece.Hi})
		}
	}
	system.Columns, system.Quadratic = split.Transpose(), sparse.Diagonal(curvature)
	scaling := iterate.Equilibrate(system)
	for _, piece := range e.Pieces {
		for i := piece.Lo; i < piece.Hi; i++ {
			if scaling.Rows[i] *= scaling.Rows[i]; piece.Kind == expand.Squares || piece.Kind == expand.Quadratic {
				index, values := e.K.Row(i)
				squares := 0.0
				for p, j := range index {
					squares += values[p] * values[p] * scaling.Columns[j] * scaling.Columns[j]
				}
				scaling.Rows[i] = 1 / cmp.Or(squares, 1)
			}
		}
	}
	for _, piece := range e.Pieces {
		if rows := piece.Cut(scaling.Rows); piece.Groups != nil {
			means := make([]geometricMean, piece.Len)
			for k, group := range piece.Groups {
				means[group].add(rows[k])
			}
			for k, group := range piece.Groups {
				rows[k] = means[group].or(1)
			}
		}
	}
	return units{rows: scaling.Rows, columns: scaling.Columns, curvature: curvature}
}

func (u *units) findLeast(e *terms.Explicit) {
	u.least = 0
	for i, offset := range e.Offset {
		if size := math.Abs(offset) * math.Sqrt(u.rows[i]); size > 0 && (size < u.least || u.least == 0) {
			u.least = size
		}
	}
}

// isOwn reports whether each row of a piece is one unknown.
func (m *Method) isOwn(piece terms.Piece) bool {
	for i := piece.Lo; i < piece.Hi; i++ {
		if m.K.Start[i+1]-m.K.Start[i] != 1 {
			return false
		}
	}
	return true
}

// A geometricMean is that of the positive, finite numbers that are added to it.
type geometricMean struct{ exponents, count float64 }

func (g *geometricMean) add(v float64) {
	if v > 0 && finite(v) {
		fraction, exponent := math.Frexp(v)
		g.exponents, g.count = g.exponents+float64(exponent)+2*(fraction-1), g.count+1
	}
}

// or returns the mean, to within a tenth, or the fallback if there are no numbers.
func (g geometricMean) or(fallback float64) float64 {
	if g.count == 0 {
		return fallback
	}
	return math.Exp2(g.exponents / g.count)
}
