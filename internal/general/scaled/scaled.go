// Package scaled lays a sum of terms out as one saddle point problem, for matrix-free steps.
//
// Each variable keeps, in f, what terms on it alone have a joint proximal map. Every other term
// h(Kx) becomes a block of rows of A, with h* in g. Rows and columns are then scaled, so that no
// choice of units slows the steps down. Checkpoints of version 1 hold a point in these units, and are
// recognised by the scaled problem.
package scaled

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/general"
	"github.com/spida-solver/spida/internal/general/saddle"
	"github.com/spida-solver/spida/internal/general/terms"
)

// A layout joins the scaled problem, on which steps are taken, to the plain one, which is certified.
type layout struct {
	*terms.Problem
	scaled, plain *whitened
	// firstRow is where each term's multipliers start.
	firstRow                      []int
	x, y, ax, aty, short, scratch []float64
}

// New returns the matrix-free method for a problem. It starts from a point if that is not the origin.
func New(p *terms.Problem, options saddle.Options, start terms.Point) (*general.MatrixFree, error) {
	matrix := arrange(p, true)
	matrix.balance()
	l := &layout{Problem: p, scaled: matrix.whiten(), plain: &whitened{blockMatrix: arrange(p, false)}, firstRow: []int{0}}
	for i, t := range p.Terms {
		l.firstRow = append(l.firstRow, l.firstRow[i]+t.Len)
	}
	l.x, l.y, l.short = make([]float64, len(p.Cost)), make([]float64, extent(l.plain.rows)), make([]float64, extent(l.scaled.rows))
	options.X0, options.Y0 = l.start(start)
	iteration, err := saddle.New(l.scaled.problem(), options)
	if err != nil {
		return nil, err
	}
	own := slices.Repeat([]bool{true}, len(p.Terms))
	for _, b := range l.plain.rows {
		if b.term >= 0 {
			own[b.term] = false
		}
	}
	return &general.MatrixFree{Iteration: iteration, Certifier: saddle.NewCertifier(l.plain.problem()), Unscale: l.unscale, Place: l.place, Own: own}, nil
}

func (l *layout) start(p terms.Point) (z, y []float64) {
	x, y := slices.Clone(p.X), make([]float64, len(l.short))
	if vector.AbsMax(x) == 0 && len(l.scaled.columns) > 1 {
		l.plain.ownMinima(x)
	}
	for _, b := range l.scaled.rows {
		if b.term >= 0 && b.len == l.Terms[b.term].Len {
			copy(b.cut(y), p.Y[l.firstRow[b.term]:])
		}
	}
	return l.scaled.start(x), scale(l.scaled.rows, y)
}

// ownMinima moves each variable from zero to the minimum of its own function, if that is cheap to
// find. A variable that had far to travel there would set the steps of all.
func (a *blockMatrix) ownMinima(x []float64) {
	const endless = 1e40
	for _, b := range a.columns {
		if z := b.cut(x); isElementwise(b.function) {
			b.function.Prox(z, z, endless/1e3)
			before := vector.Norm(z)
			clear(z)
			if b.function.Prox(z, z, endless); !(vector.Norm(z) <= 2*before) {
				clear(z)
			}
		}
	}
}

// unscale turns a point of the scaled problem into one of the plain. A compressed term's multiplier is its gradient.
func (l *layout) unscale(p saddle.Point) saddle.Point {
	vector.Copy(l.x, p.X)
	vector.Copy(l.short, p.Y)
	l.scaled.original(l.x)
	unscale(l.scaled.rows, l.short)
	for k, b := range l.plain.rows {
		if short := l.scaled.rows[k]; short.len == b.len {
			copy(b.cut(l.y), short.cut(l.short))
			continue
		}
		t := classify(l.Terms[b.term], b.term)
		t.Argument(b.cut(l.y), vector.Resize(&l.scratch, t.Len), l.x)
		vector.Scale(b.cut(l.y), 2*t.Weight, b.cut(l.y))
	}
	if p.ATY == nil || l.scaled.free != nil || len(l.short) != len(l.y) {
		return saddle.Point{X: l.x, Y: l.y}
	}
	l.ax, l.aty = append(l.ax[:0], p.AX...), append(l.aty[:0], p.ATY...) // They differ only in their units.
	return saddle.Point{X: l.x, Y: l.y, AX: scale(l.scaled.rows, l.ax), ATY: scale(l.scaled.columns, l.aty)}
}

func (l *layout) place(multipliers, y []float64) {
	for _, b := range l.plain.rows {
		if b.term >= 0 {
			copy(multipliers[l.firstRow[b.term]:], b.cut(y))
		}
	}
}
