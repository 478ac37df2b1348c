package prox

import (
	"errors"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// RotatedCone returns the set ‖(x₂, x₃, …)‖₂² ≤ 2·x₀·x₁ with x₀, x₁ ≥ 0. Its conjugate is the same cone, negated.
func RotatedCone() Function {
	return &pair{primal: rotatedCone{1}, dual: rotatedCone{-1}, check: func(n int) error {
		if n < 2 {
			return errors.New("a rotated cone needs at least two coordinates")
		}
		return nil
	}}
}

// rotatedCone is a second-order cone whose first two coordinates are turned.
type rotatedCone secondOrderCone

// turn is its own inverse.
func turn(a, b float64) (sum, difference float64) { return (a + b) / math.Sqrt2, (a - b) / math.Sqrt2 }

func (c rotatedCone) Value(x []float64) float64 {
	height, side := turn(x[0], x[1])
	return inBall(math.Hypot(side, vector.Norm(x[2:])), c.sign*height)
}

func (c rotatedCone) Reach(x []float64) float64 { return reachInCone(c.Value(x)) }

func (c rotatedCone) Prox(dst, v []float64, step float64) {
	vector.Copy(dst, v)
	if a, b := c.sign*v[0], c.sign*v[1]; a >= 0 && b >= 0 && vector.Dot(v[2:], v[2:]) <= 2*a*b {
		return
	}
	dst[0], dst[1] = turn(dst[0], dst[1])
	secondOrderCone(c).Prox(dst, dst, step)
	dst[0], dst[1] = turn(dst[0], dst[1])
}

func (c rotatedCone) expandCones(to *expand.Builder, x expand.Vector) {
	x = x.Times(c.sign)
	to.Rotated(x.Slice(0, 1), x.Slice(1, 2), x.Slice(2, x.Len()))
}
