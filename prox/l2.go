package prox

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// L2 returns f(x) = weight·‖x‖₂. Its conjugate is the [L2Ball] of that radius.
func L2(weight float64) Function { return l2Pair("the weight", weight) }

// L2Ball returns the set ‖x‖₂ ≤ radius. Its conjugate is [L2].
func L2Ball(radius float64) Function { return l2Pair("the radius", radius).swapped() }

func l2Pair(what string, weight float64) *pair {
	return &pair{primal: l2Norm(weight), dual: l2Ball(weight), check: anyLength(checkNonNegative(what, weight))}
}

type l2Norm float64

func (w l2Norm) Value(x []float64) float64 { return float64(w) * vector.Norm(x) }

func (w l2Norm) Prox(dst, v []float64, step float64) {
	vector.Scale(dst, 1-reachInBall(vector.Norm(v), step*float64(w)), v)
}

type l2Ball float64

func (r l2Ball) Value(x []float64) float64        { return inBall(vector.Norm(x), float64(r)) }
func (r l2Ball) Reach(x []float64) float64        { return reachInBall(vector.Norm(x), float64(r)) }
func (r l2Ball) Prox(dst, v []float64, _ float64) { vector.Scale(dst, r.Reach(v), v) }

func (w l2Norm) expandCones(to *expand.Builder, x expand.Vector) {
	if w > 0 {
		to.SecondOrder(to.Level(float64(w)), x)
	}
}
func (r l2Ball) expandCones(to *expand.Builder, x expand.Vector) {
	to.SecondOrder(expand.Given(float64(r)), x)
}
