package linop

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/trait"
)

// Scale returns factor·A.
func Scale(a Operator, factor float64) Operator {
	if bad, ok := firstInvalid(a); ok {
		return bad
	}
	if inner, ok := a.(*scaled); ok {
		a, factor = inner.of, factor*inner.factor
	}
	switch {
	case math.IsNaN(factor) || math.IsInf(factor, 0):
		return invalidf("the operator's factor is %g", factor)
	case factor == 1:
		return a
	}
	return &scaled{shapeOf(a), a, factor}
}

type scaled struct {
	shape
	of     Operator
	factor float64
}

func (a *scaled) Apply(dst, x []float64) {
	if _, ok := a.of.(identity); !ok {
		a.of.Apply(dst, x)
		x = dst
	}
	vector.Scale(dst, a.factor, x)
}

func (a *scaled) ApplyAdjoint(dst, y []float64) {
	if _, ok := a.of.(identity); !ok {
		a.of.ApplyAdjoint(dst, y)
		y = dst
	}
	vector.Scale(dst, a.factor, y)
}

func (a *scaled) Operands() []trait.Operator { return []trait.Operator{a.of} }

func (a *scaled) NormBound() float64 { return math.Abs(a.factor) * normBound(a.of) }
func (a *scaled) Check() error       { return Check(a.of) }

func (a *scaled) Grams() (r, c float64) {
	r, c = trait.Grams(a.of)
	return a.factor * a.factor * r, a.factor * a.factor * c
}
