package prox

import (
	"errors"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// SecondOrderCone returns the set ‖(x₁, x₂, …)‖₂ ≤ x₀. Its conjugate is the same cone, negated.
func SecondOrderCone() Function {
	return &pair{primal: secondOrderCone{1}, dual: secondOrderCone{-1}, check: func(n int) error {
		if n == 0 {
			return errors.New("a second-order cone needs at least one coordinate")
		}
		return nil
	}}
}

type secondOrderCone struct{ sign float64 }

func (c secondOrderCone) Value(x []float64) float64 { return inBall(vector.Norm(x[1:]), c.sign*x[0]) }
func (c secondOrderCone) Reach(x []float64) float64 { return reachInCone(c.Value(x)) }

func (c secondOrderCone) Prox(dst, v []float64, _ float64) {
	switch height, norm := c.sign*v[0], vector.Norm(v[1:]); {
	case norm <= height:
		vector.Copy(dst, v)
	case norm <= -height:
		clear(dst)
	default:
		mean := (height + norm) / 2
		vector.Scale(dst[1:], mean/norm, v[1:])
		dst[0] = c.sign * mean
	}
}

func (c secondOrderCone) expandCones(to *expand.Builder, x expand.Vector) {
	to.SecondOrder(x.Slice(0, 1).Times(c.sign), x.Slice(1, x.Len()))
}
