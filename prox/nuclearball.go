package prox

import (
	"cmp"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// NuclearBall returns the set of rows by cols matrices whose singular values add up to at most
// radius. Its conjugate is radius times the largest singular value.
func NuclearBall(radius float64, rows, cols int) Function {
	s, ball := &singularValues{weight: radius, rows: rows, cols: cols}, &l1Ball{radius: radius}
	return &pair{primal: nuclearBall{s, ball}, dual: spectralNorm{s, (*lInfNorm)(ball)}, serial: true, check: func(n int) error {
		return cmp.Or(checkNonNegative("the radius", radius), checkShape(rows, cols, n))
	}}
}

type nuclearBall struct {
	*singularValues
	ofValues *l1Ball
}

func (b nuclearBall) Value(x []float64) float64 { return b.ofValues.Value(b.Values(b.view(x))) }
func (b nuclearBall) Reach(x []float64) float64 { return b.ofValues.Reach(b.Values(b.view(x))) }

// Prox ends with a scaling, since rounding errors are relative to v and not to the ball.
func (b nuclearBall) Prox(dst, v []float64, step float64) {
	b.Apply(b.view(dst), b.view(v), func(values []float64) { b.ofValues.Prox(values, values, step) })
	simd.Scale(dst, b.Reach(dst), dst)
}

type spectralNorm struct {
	*singularValues
	ofValues *lInfNorm
}

func (n spectralNorm) Value(x []float64) float64 { return n.weight * n.Norm(n.view(x)) }

func (n spectralNorm) Prox(dst, v []float64, step float64) {
	n.Apply(n.view(dst), n.view(v), func(values []float64) { n.ofValues.Prox(values, values, step) })
}

func (b nuclearBall) expandCones(to *expand.Builder, x expand.Vector) {
	to.Below(expand.Given(b.weight), func() { b.addSum(to, x) })
}

func (n spectralNorm) expandCones(to *expand.Builder, x expand.Vector) {
	if n.weight > 0 {
		n.addCap(to, x, to.Level(n.weight))
	}
}
