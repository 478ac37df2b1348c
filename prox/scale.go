package prox

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/trait"
)

// Scale returns weight·f(x), for weight > 0. Its conjugate is weight·f*(y/weight).
func Scale(f Function, weight float64) Function {
	return scalePair(f, weight, 1, checkPositive("the weight", weight))
}

// ScaleArgument returns f(factor·x), for factor ≠ 0. Its conjugate is f*(y/factor).
func ScaleArgument(f Function, factor float64) Function {
	var fault error
	if size := math.Abs(factor); !(size > 0 && size < inf) {
		fault = fmt.Errorf("the factor is %g; it must be finite and not zero", factor)
	}
	return scalePair(f, 1, factor, fault)
}

func scalePair(f Function, outer, inner float64, fault error) *pair {
	p := pairOf(f)
	return &pair{
		newScaled(p.primal, outer, inner), newScaled(p.dual, outer, 1/(outer*inner)),
		func(n int) error { return cmp.Or(fault, p.Check(n)) }, p.serial,
		&rule{of: p, outer: outer, inner: inner},
	}
}

// scaled is outer·f(inner·x).
type scaled struct {
	f            Function
	outer, inner float64
	work         workspace
}

// newScaled folds the factors into f where that saves passes over the vector.
func newScaled(f Function, outer, inner float64) Function {
	if outer == 1 && inner == 1 {
		return f
	}
	switch f := f.(type) {
	case *scaled:
		return newScaled(f.f, outer*f.outer, inner*f.inner)
	case *shifted:
		return &shifted{f: newScaled(f.f, outer, inner), b: times(1/inner, f.b)}
	case *tilted:
		return &tilted{f: newScaled(f.f, outer, inner), c: times(outer*inner, f.c)}
	case rescaler:
		return f.rescaled(outer, inner)
	case elementwise:
		if t, ok := f.term.(scalingTerm); ok {
			return elementwise{t.scaled(outer, inner), f.cost}
		}
	}
	return &scaled{f: f, outer: outer, inner: inner}
}

// A rescaler is a function that stays of its kind when scaled.
type rescaler interface {
	// rescaled returns outer·f(inner·x).
	rescaled(outer, inner float64) Function
}

// A scalingTerm stays of its kind when scaled.
type scalingTerm interface {
	// scaled returns outer·f(inner·x).
	scaled(outer, inner float64) term
}

func times(factor float64, v []float64) []float64 {
	if factor == 1 {
		return v
	}
	product := make([]float64, len(v))
	vector.Scale(product, factor, v)
	return product
}

// at evaluates measure at inner·x.
func (s *scaled) at(x []float64, measure func(Function, []float64) float64) float64 {
	if s.inner == 1 {
		return measure(s.f, x)
	}
	scratch := s.work.Get()
	defer s.work.Put(scratch)
	z := vector.Resize(scratch, len(x))
	vector.Scale(z, s.inner, x)
	return measure(s.f, z)
}

func (s *scaled) Value(x []float64) float64 { return s.outer * s.at(x, Function.Value) }

func (s *scaled) Reach(x []float64) float64 {
	return s.at(x, func(f Function, z []float64) float64 { return trait.Reach(f, z) })
}

func (s *scaled) Prox(dst, v []float64, step float64) {
	if s.inner == 1 {
		s.f.Prox(dst, v, step*s.outer)
		return
	}
	vector.Scale(dst, s.inner, v)
	s.f.Prox(dst, dst, step*(s.outer*s.inner)*s.inner)
	vector.Scale(dst, 1/s.inner, dst)
}

func (s *scaled) IsElementwise() bool { return isElementwise(s.f) }

func (s *scaled) ProxEach(dst, v, steps []float64) {
	scratch := s.work.Get()
	defer s.work.Put(scratch)
	innerSteps := vector.Resize(scratch, len(v))
	vector.Scale(innerSteps, s.outer*s.inner*s.inner, steps)
	vector.Scale(dst, s.inner, v)
	proxEach(s.f, dst, dst, innerSteps)
	vector.Scale(dst, 1/s.inner, dst)
}

func (s *scaled) Blocks() []trait.Block {
	return mapBlocks(s.f, func(f Function, _, _ int) Function { return scalePair(f, s.outer, s.inner, nil) })
}

func (s *scaled) Form(n int) trait.Form {
	form, slope := trait.FormOf(s.f, n), s.outer*s.inner
	vector.Scale(form.Tilt, slope, form.Tilt)
	switch form.Kind {
	case trait.Quadratic:
		hessian := form.Hessian
		form.Weight *= slope * s.inner
		form.Hessian = func(dst, x []float64) {
			hessian(dst, x)
			vector.Scale(dst, slope*s.inner, dst)
		}
	case trait.Point:
		vector.Scale(form.Center, 1/s.inner, form.Center)
	case trait.NonNegative, trait.Simplex, trait.Entropy:
		if s.inner < 0 {
			return trait.Form{}
		}
		form.Radius /= s.inner
		form.Weight *= slope
		vector.Axpby(form.Tilt, 1, form.Tilt, form.Weight, filled(n, math.Log(s.inner)))
	}
	return form
}
