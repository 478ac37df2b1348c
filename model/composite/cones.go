package composite

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/barrier"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A coneProgram is a problem in bounds, quadratics and cones, in the barrier method's form. A square of
// several unknowns gets an unknown of its own, since multiplying it out would square its condition number.
type coneProgram struct {
	*terms.Explicit
	barrier.Problem
	// origin is where the program's unknowns are measured from: the centre of each one's own square,
	// if it has one, so that no baseline is squared. offset is the rows' argument there.
	origin, offset []float64
	// rows lists the row of K that each row of A is, and bounding those that give each unknown its bounds, or −1.
	rows     []int32
	bounding [][2]int32
}

// newConeProgram returns nil if the Hessian has over budget entries.
func newConeProgram(e *terms.Explicit, budget int) *coneProgram {
	hessian, ok := e.Hessian(budget, func(piece terms.Piece) bool { return !liftsQuadratic(e, piece) })
	if !ok {
		return nil
	}
	n, c := e.K.Cols, &coneProgram{Explicit: e}
	c.findOrigin()
	c.Problem.Cost, c.bounding = slices.Clone(e.Cost), slices.Repeat([][2]int32{{-1, -1}}, n)
	c.Lower, c.Upper = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	c.A = sparse.NewRows(e.K.Rows, 0, e.K.Nonzeros()+e.K.Rows)
	var constant certify.Sum
	constant.Add(e.Constant)
	for j, cost := range e.Cost {
		constant.AddProduct(cost, c.origin[j])
	}
	curvature := make([]float64, n)
	var lifted []terms.Piece
	for _, piece := range e.Pieces {
		switch piece.Kind {
		case expand.Bounds:
			c.addBounds(piece)
		case expand.Squares:
			curvature = c.addSquares(piece, curvature, &constant)
		case expand.Quadratic:
			if liftsQuadratic(e, piece) {
				lifted = append(lifted, piece)
			} else {
				c.addQuadratic(piece, &constant)
			}
		}
	}
	if c.P = sparse.Diagonal(curvature); hessian.Nonzeros() > 0 {
		hessian.Start = append(hessian.Start, slices.Repeat(hessian.Start[n:], len(curvature)-n)...)
		hessian.Rows, hessian.Cols = len(curvature), len(curvature)
		c.P = sparse.Sum(hessian, c.P)
	}
	for _, piece := range lifted {
		for i := piece.Lo; i < piece.Hi; i++ {
			c.addUnknownFor(i)
		}
		c.P = sparse.BlockDiagonal(c.P, piece.Q.Lower())
	}
	if vector.AbsMax(c.P.Values) == 0 {
		c.P = nil
	}
	for _, piece := range e.Pieces {
		if piece.Kind >= expand.SecondOrder {
			c.addCones(piece)
		}
	}
	c.Problem.Constant, c.A.Rows, c.A.Cols = constant.Value(), len(c.rows), len(c.Lower)
	return c
}

// single returns the column and the value of a row that has one entry.
func (c *coneProgram) single(i int) (column int32, value float64, ok bool) {
	if index, values := c.K.Row(i); len(index) == 1 && values[0] != 0 {
		return index[0], values[0], true
	}
	return 0, 0, false
}

func (c *coneProgram) findOrigin() {
	c.origin, c.offset = make([]float64, c.K.Cols), c.Explicit.Offset
	for _, piece := range c.Pieces {
		for k := 0; k < piece.Len && (piece.Kind == expand.Squares || piece.Kind == expand.Quadratic); k++ {
			if j, value, ok := c.single(piece.Lo + k); ok && c.origin[j] == 0 {
				c.origin[j] = -c.offset[piece.Lo+k] / value
			}
		}
	}
	if vector.AbsMax(c.origin) == 0 {
		return
	}
	c.offset = slices.Clone(c.offset)
	for i := range c.offset {
		var sum certify.Sum
		sum.Add(c.offset[i])
		index, values := c.K.Row(i)
		for k, j := range index {
			sum.AddProduct(values[k], c.origin[j])
		}
		c.offset[i] = sum.Value()
	}
}

func (c *coneProgram) addRow(i int) {
	index, values := c.K.Row(i)
	c.rows, c.A.Index, c.A.Values = append(c.rows, int32(i)), append(c.A.Index, index...), append(c.A.Values, values...)
}

// addBounds makes a row with one entry a bound on its unknown, unless that would cross another.
func (c *coneProgram) addBounds(piece terms.Piece) {
	for k := range piece.Len {
		i := piece.Lo + k
		lower, upper := piece.Lower[k]-c.offset[i], piece.Upper[k]-c.offset[i]
		if j, value, ok := c.single(i); ok {
			if low, high := min(lower/value, upper/value), max(lower/value, upper/value); low <= c.Upper[j] && high >= c.Lower[j] {
				if low > c.Lower[j] {
					c.Lower[j], c.bounding[j][0] = low, int32(i)
				}
				if high < c.Upper[j] {
					c.Upper[j], c.bounding[j][1] = high, int32(i)
				}
				continue
			}
		}
		c.addRow(i)
		c.A.EndRow()
		c.RowLower, c.RowUpper = append(c.RowLower, lower), append(c.RowUpper, upper)
	}
}

func (c *coneProgram) addSquares(piece terms.Piece, curvature []float64, constant *certify.Sum) []float64 {
	for k, weight := range piece.Weights {
		i := piece.Lo + k
		if j, value, ok := c.single(i); ok {
			curvature[j] += weight * value * value
			c.Problem.Cost[j] += weight * value * c.offset[i]
			constant.Add(weight * c.offset[i] * c.offset[i] / 2)
			continue
		}
		c.addUnknownFor(i)
		curvature = append(curvature, weight)
	}
	return curvature
}

// addUnknownFor adds one that equals row i's argument.
func (c *coneProgram) addUnknownFor(i int) {
	c.addRow(i)
	c.A.Append(len(c.Lower), -1)
	c.A.EndRow()
	c.RowLower, c.RowUpper = append(c.RowLower, -c.offset[i]), append(c.RowUpper, -c.offset[i])
	c.Lower, c.Upper = append(c.Lower, math.Inf(-1)), append(c.Upper, math.Inf(1))
	c.Problem.Cost = append(c.Problem.Cost, 0)
}

// liftsQuadratic reports whether a Quadratic piece's rows get unknowns of their own, as a square's do.
func liftsQuadratic(e *terms.Explicit, piece terms.Piece) bool {
	for i := piece.Lo; i < piece.Hi; i++ {
		if e.K.Start[i+1]-e.K.Start[i] > 1 {
			return true
		}
	}
	return false
}

func (c *coneProgram) addQuadratic(piece terms.Piece, constant *certify.Sum) {
	if offset := piece.Cut(c.offset); vector.AbsMax(offset) > 0 {
		for k := range offset {
			slope := piece.Q.RowDot(k, offset)
			c.K.AddRow(c.Problem.Cost, slope, piece.Lo+k)
			constant.AddProduct(slope/2, offset[k])
		}
	}
}

func (c *coneProgram) addCones(piece terms.Piece) {
	for i := piece.Lo; i < piece.Hi; i++ {
		c.addRow(i)
		c.A.EndRow()
	}
	c.Problem.Offset = append(c.Problem.Offset, piece.Cut(c.offset)...)
	switch piece.Kind {
	case expand.SecondOrder:
		for _, size := range piece.Sizes {
			c.Cones = append(c.Cones, barrier.Cone{Kind: barrier.SecondOrder, Size: size})
		}
	case expand.Exponential:
		c.Cones = append(c.Cones, slices.Repeat([]barrier.Cone{{Kind: barrier.Exponential, Size: 3}}, piece.Len/3)...)
	case expand.Power:
		for _, alpha := range piece.Alphas {
			c.Cones = append(c.Cones, barrier.Cone{Kind: barrier.Power, Size: 3, Exponent: alpha})
		}
	case expand.Semidefinite:
		c.Cones = append(c.Cones, barrier.Cone{Kind: barrier.Semidefinite, Size: piece.Order})
	}
}

// unknowns returns those of the pieces, from the program's. One that is on a bound is exactly there.
func (c *coneProgram) unknowns(solved []float64) []float64 {
	x := slices.Clone(c.origin)
	simd.Axpy(x, 1, solved[:len(x)])
	for _, piece := range c.Pieces {
		for k, lower := range piece.Lower {
			i := piece.Lo + k
			if j, value, ok := c.single(i); ok && (c.bounding[j][0] == int32(i) || c.bounding[j][1] == int32(i)) {
				low, high := (lower-c.Explicit.Offset[i])/value, (piece.Upper[k]-c.Explicit.Offset[i])/value
				x[j] = min(max(x[j], min(low, high)), max(low, high)) + 0
			}
		}
	}
	return x
}

// multipliers returns those of the pieces, from the program's for its rows and its bounds. x is nil for a ray.
func (c *coneProgram) multipliers(rows, bounds, x []float64) []float64 {
	y := make([]float64, c.K.Rows)
	for k, i := range c.rows {
		y[i] = -rows[k]
	}
	for j, pair := range c.bounding {
		i := pair[0]
		if bounds[j] < 0 {
			i = pair[1]
		}
		if i >= 0 {
			_, value, _ := c.single(int(i))
			y[i] = -bounds[j] / value
		}
	}
	for _, piece := range c.Pieces {
		if x == nil || piece.Kind != expand.Squares && piece.Kind != expand.Quadratic {
			continue
		}
		argument := make([]float64, piece.Len)
		for k := range argument {
			if _, _, own := c.single(piece.Lo + k); own || piece.Q != nil {
				argument[k] = c.K.RowDot(piece.Lo+k, x) + c.Explicit.Offset[piece.Lo+k]
			}
			if _, _, own := c.single(piece.Lo + k); own && piece.Q == nil {
				y[piece.Lo+k] = piece.Weights[k] * argument[k]
			}
		}
		if piece.Q != nil {
			piece.Q.MulVec(piece.Cut(y), argument)
		}
	}
	return y
}
