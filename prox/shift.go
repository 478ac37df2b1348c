package prox

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/trait"
)

// Shift returns f(x − b). Its conjugate is f*(y) + ⟨b, y⟩.
func Shift(f Function, b []float64) Function { return shiftPair("the shift", pairOf(f), b) }

// Tilt returns f(x) + ⟨c, x⟩. Its conjugate is f*(y − c).
func Tilt(f Function, c []float64) Function {
	return shiftPair("the tilt", pairOf(f).swapped(), c).swapped()
}

func shiftPair(what string, p *pair, b []float64) *pair {
	return &pair{
		&shifted{f: p.primal, b: b}, &tilted{f: p.dual, c: b},
		func(n int) error { return cmp.Or(checkVector(what, b, n), p.Check(n)) }, p.serial,
		&rule{of: p, outer: 1, inner: 1, shift: b},
	}
}

// shifted is f(x − b).
type shifted struct {
	f    Function
	b    []float64
	work workspace
}

// Value forgives a violation of the domain that is at the rounding level of b, which can be far
// above that of x − b.
func (s *shifted) Value(x []float64) float64 {
	scratch := s.work.Get()
	defer s.work.Put(scratch)
	z := vector.Resize(scratch, len(x))
	vector.Axpby(z, 1, x, -1, s.b)
	value := s.f.Value(z)
	if !math.IsInf(value, 1) {
		return value
	}
	s.f.Prox(z, z, vanishing)
	// A function that is not elementwise spreads the rounding of one entry over the others.
	var shared float64
	if !isElementwise(s.f) {
		shared = vector.AbsMax(s.b)
	}
	for i, nearest := range z {
		if !(math.Abs(x[i]-s.b[i]-nearest) <= lastDigits*max(shared, math.Abs(s.b[i]), math.Abs(nearest))) {
			return value
		}
	}
	return s.f.Value(z)
}

func (s *shifted) Prox(dst, v []float64, step float64) {
	vector.Axpby(dst, 1, v, -1, s.b)
	s.f.Prox(dst, dst, step)
	vector.Axpby(dst, 1, dst, 1, s.b)
}

func (s *shifted) IsElementwise() bool { return isElementwise(s.f) }

func (s *shifted) ProxEach(dst, v, steps []float64) {
	vector.Axpby(dst, 1, v, -1, s.b)
	proxEach(s.f, dst, dst, steps)
	vector.Axpby(dst, 1, dst, 1, s.b)
}

func (s *shifted) Blocks() []trait.Block {
	return mapBlocks(s.f, func(f Function, lo, hi int) Function { return Shift(f, s.b[lo:hi]) })
}

func (s *shifted) Form(n int) trait.Form {
	form := trait.FormOf(s.f, n)
	switch form.Kind {
	case trait.Linear:
	case trait.Point:
		vector.Axpby(form.Center, 1, form.Center, 1, s.b)
	case trait.Quadratic:
		pull := make([]float64, n)
		form.Hessian(pull, s.b)
		vector.Axpby(form.Tilt, 1, form.Tilt, -1, pull)
	default:
		return trait.Form{}
	}
	return form
}

// tilted is f(x) + ⟨c, x⟩.
type tilted struct {
	f Function
	c []float64
}

func (t *tilted) Value(x []float64) float64 { return t.f.Value(x) + vector.Dot(t.c, x) }
func (t *tilted) Reach(x []float64) float64 { return trait.Reach(t.f, x) }
func (t *tilted) IsElementwise() bool       { return isElementwise(t.f) }

func (t *tilted) Prox(dst, v []float64, step float64) {
	vector.Axpby(dst, 1, v, -step, t.c)
	t.f.Prox(dst, dst, step)
}

func (t *tilted) ProxEach(dst, v, steps []float64) {
	for i, c := range t.c {
		dst[i] = v[i] - steps[i]*c
	}
	proxEach(t.f, dst, dst, steps)
}

func (t *tilted) Blocks() []trait.Block {
	return mapBlocks(t.f, func(f Function, lo, hi int) Function { return Tilt(f, t.c[lo:hi]) })
}

func (t *tilted) Form(n int) trait.Form {
	form := trait.FormOf(t.f, n)
	if form.Kind != trait.Unknown {
		vector.Axpby(form.Tilt, 1, form.Tilt, 1, t.c)
	}
	return form
}
