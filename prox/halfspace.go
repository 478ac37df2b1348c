package prox

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// HalfSpace returns the set ⟨a, x⟩ ≤ b. Its conjugate is s·b on the ray y = s·a, s ≥ 0.
func HalfSpace(a []float64, b float64) Function {
	norm := vector.Norm(a)
	h := halfSpace{times(1/norm, a), a, b / norm, b}
	return &pair{primal: h, dual: ray(h), check: func(n int) error {
		switch {
		case norm == 0:
			return errors.New("the normal of a half-space must not be zero")
		case math.IsNaN(b) || math.IsInf(b, 0):
			return fmt.Errorf("the bound of a half-space is %g", b)
		}
		return checkVector("the normal", a, n)
	}}
}

// halfSpace has a normal of length one, beside the one that was given.
type halfSpace struct {
	normal, given     []float64
	bound, givenBound float64
}

func (h halfSpace) excess(x []float64) float64 { return vector.Dot(h.normal, x) - h.bound }

func (h halfSpace) Value(x []float64) float64 {
	var terms float64
	for i, a := range h.normal {
		terms += math.Abs(a * x[i])
	}
	return indicator(h.excess(x) <= lastDigits*terms)
}

func (h halfSpace) Prox(dst, v []float64, _ float64) {
	excess := max(h.excess(v), 0)
	vector.Axpby(dst, 1, v, -excess, h.normal)
	if excess > 0 {
		// The first pass leaves the rounding error of v, which may be far larger than dst.
		vector.Axpby(dst, 1, dst, -h.excess(dst), h.normal)
	}
}

type ray halfSpace

func (r ray) Value(y []float64) float64 {
	length := max(vector.Dot(r.normal, y), 0)
	for i, a := range r.normal {
		if !(math.Abs(y[i]-length*a) <= rounding*length) {
			return inf
		}
	}
	return length * r.bound
}

func (r ray) Prox(dst, v []float64, step float64) {
	vector.Scale(dst, max(vector.Dot(r.normal, v)-step*r.bound, 0), r.normal)
}

func (h halfSpace) expand(to *expand.Builder, x expand.Vector) {
	to.Within(x.Dot(h.given), -inf, h.givenBound)
}
