package multinomial

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// A design maps the unknowns, W by rows and then c, to the scores W(x − means) + c, by class and then by
// row. Centring keeps a baseline in a column from slowing the steps.
type design struct {
	operator linop.Operator
	// matrix is X, or with op T its transpose, if that is dense.
	matrix                      dense.Matrix
	op                          dense.Op
	rows, cols, classes, slopes int
	intercept                   bool
	// squares are the mean squares of the centred columns.
	means, squares []float64
}

func newDesign(x linop.Operator, weights []float64, classes int, intercept bool) (*design, error) {
	d := &design{operator: x, op: dense.N, classes: classes, intercept: intercept}
	d.rows, d.cols = x.Dims()
	d.slopes, d.means, d.squares = classes*d.cols, make([]float64, d.cols), make([]float64, d.cols)
	if intercept {
		x.ApplyAdjoint(d.means, weights)
	}
	stored := make([]float64, d.cols)
	add := func(i, j int, v float64) {
		d.squares[j] += weights[i] * (v - d.means[j]) * (v - d.means[j])
		stored[j] += weights[i]
	}
	var isDense bool
	if d.matrix, isDense = dense.Of(x); isDense {
		for i := range d.rows {
			for j, v := range d.matrix.Row(i) {
				add(i, j, v)
			}
		}
	} else if d.matrix, isDense = dense.Of(linop.Adjoint(x)); isDense {
		d.op = dense.T
		for j := range d.cols {
			for i, v := range d.matrix.Row(j) {
				add(i, j, v)
			}
		}
	} else if m, ok := trait.Entries(x, math.MaxInt32); ok {
		for i := range d.rows {
			index, values := m.Row(i)
			for k, j := range index {
				add(i, int(j), values[k])
			}
		}
	} else {
		return nil, errors.New("regression needs the entries of X: give a dense or a sparse matrix")
	}
	total := floats.Sum(weights)
	for j, mean := range d.means {
		const rounding = 1e-13
		if d.squares[j] += max(total-stored[j], 0) * mean * mean; math.Sqrt(d.squares[j]) <= rounding*math.Abs(mean) {
			d.squares[j] = 0
		}
	}
	return d, nil
}

// shift turns intercepts into those of the centred columns, or with sign −1 back.
func (d *design) shift(unknowns []float64, sign float64) {
	for k := range d.classes {
		unknowns[d.slopes+k] += sign * floats.Dot(d.means, unknowns[k*d.cols:][:d.cols])
	}
}

func (d *design) apply(scores, unknowns []float64) {
	if d.matrix.Data != nil {
		other := dense.T
		if d.op == dense.T {
			other = dense.N
		}
		dense.Gemm(dense.N, other, 1, dense.View(d.classes, d.cols, unknowns[:d.slopes]), d.matrix, 0, dense.View(d.classes, d.rows, scores))
	}
	for k := range d.classes {
		line, w := scores[k*d.rows:][:d.rows], unknowns[k*d.cols:][:d.cols]
		if d.matrix.Data == nil {
			d.operator.Apply(line, w)
		}
		floats.AddConst(unknowns[d.slopes+k]-floats.Dot(d.means, w), line)
	}
}

// adjoint leaves a constant column out, since only rounding is left of it.
func (d *design) adjoint(unknowns, scores []float64) {
	if d.matrix.Data != nil {
		dense.Gemm(dense.N, d.op, 1, dense.View(d.classes, d.rows, scores), d.matrix, 0, dense.View(d.classes, d.cols, unknowns[:d.slopes]))
	}
	for k := range d.classes {
		line, w := scores[k*d.rows:][:d.rows], unknowns[k*d.cols:][:d.cols]
		if d.matrix.Data == nil {
			d.operator.ApplyAdjoint(w, line)
		}
		if unknowns[d.slopes+k] = 0; d.intercept {
			unknowns[d.slopes+k] = floats.Sum(line)
		}
		for j, mean := range d.means {
			if w[j] -= unknowns[d.slopes+k] * mean; d.squares[j] == 0 {
				w[j] = 0
			}
		}
	}
}
