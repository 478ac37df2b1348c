package prox

import (
	"errors"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// Epigraph returns the set of vectors (t, x₀, x₁, …) with f(x) ≤ t. Its conjugate is s·f*(y/s) at (−s, y), for s ≥ 0.
//
// A projection takes about ten proximal maps of f.
func Epigraph(f Function) Function {
	p := pairOf(f)
	e := &epigraph{capped{f: p}}
	return &pair{primal: e, dual: (*epigraphSupport)(e), serial: p.serial, check: func(n int) error {
		if n == 0 {
			return errors.New("an epigraph needs a coordinate for its bound")
		}
		return p.Check(n - 1)
	}}
}

// capped is a function under a bound, which is what an epigraph and a level set share.
type capped struct {
	f    *pair
	work workspace
}

func (c *capped) Repair() float64 { return c.f.Repair() }

// lower writes into z, which is not v, the proximal point of the least step λ at which f(z) ≤ bound + rise·λ.
// That is the projection onto the epigraph if rise is one, and onto the level set if it is zero. It returns
// λ, which is zero if v is in the set, and f(z).
func (c *capped) lower(z, v []float64, bound, rise float64) (step, value float64) {
	if value = c.f.Value(v); value <= bound {
		copy(z, v)
		return 0, value
	}
	guess, last := value-bound, 0.0
	excess := func(step float64) float64 {
		c.f.Prox(z, v, step)
		if last, value = step, c.f.Value(z); math.IsNaN(value) {
			value = c.valueAtProx(z, v, step)
		}
		return value - bound - rise*step
	}
	if math.IsInf(value, 1) {
		if guess = excess(leastRoot); guess <= 0 {
			return leastRoot, value
		}
	}
	if size := vector.Norm(v) + math.Abs(bound); !(guess < size) && size > 0 {
		guess = size
	} else if !(guess < inf) {
		guess = 1
	}
	if step = positiveZero(excess, guess); step != last {
		excess(step)
	}
	return step, value
}

// valueAtProx returns f(z) at a proximal point, for an f that knows only its conjugate's value.
func (c *capped) valueAtProx(z, v []float64, step float64) float64 {
	scratch := c.work.Get()
	defer c.work.Put(scratch)
	slope := vector.Resize(scratch, len(v))
	c.slope(slope, v, step)
	return c.f.ValueAt(z, slope)
}

// slope writes (v − z)/step for the proximal point z, in a way that keeps it in the conjugate's domain.
func (c *capped) slope(dst, v []float64, step float64) {
	vector.Scale(dst, 1/step, v)
	c.f.dual.Prox(dst, dst, 1/step)
}

// normal replaces v by v − z, given the step that lower found.
func (c *capped) normal(v []float64, step float64) {
	if step == 0 {
		clear(v)
		return
	}
	c.slope(v, v, step)
	vector.Scale(v, step, v)
}

// perspective returns s·f*(y/s), and a near limit for s = 0.
func (c *capped) perspective(y []float64, s float64) float64 {
	scratch := c.work.Get()
	defer c.work.Put(scratch)
	z, size := vector.Resize(scratch, len(y)), vector.AbsMax(y)
	if s > 0 {
		vector.Scale(z, 1/s, y)
		return s * c.f.dual.Value(z)
	}
	if size == 0 {
		return 0
	}
	value := c.perspective(y, size*0x1p-200)
	if value > size*0x1p100 { // it grows without end
		return inf
	}
	return value
}

// holds is the indicator of f(x) ≤ bound. It forgives a near miss if the rounding of x can account for it, or
// that of the bound.
func (c *capped) holds(x []float64, bound, rise float64) float64 {
	value := c.f.Value(x)
	if bound += lastDigits * math.Abs(bound); value <= bound {
		return 0
	}
	if math.IsNaN(value) {
		return value
	}
	size := vector.AbsMax(x)
	if value-bound > 1e-6*(math.Abs(bound)+size) {
		return inf
	}
	scratch := c.work.Get()
	defer c.work.Put(scratch)
	move := vector.Resize(scratch, len(x))
	step, value := c.lower(move, x, bound, rise)
	vector.Axpby(move, 1, move, -1, x)
	return indicator(value <= bound+rise*step && max(vector.AbsMax(move), rise*step) <= 4*lastDigits*size)
}

type epigraph struct{ capped }

func (e *epigraph) Value(x []float64) float64 { return e.holds(x[1:], x[0], 1) }

func (e *epigraph) Prox(dst, v []float64, _ float64) {
	scratch := e.work.Get()
	defer e.work.Put(scratch)
	z := vector.Resize(scratch, len(v)-1)
	step, value := e.lower(z, v[1:], v[0], 1)
	if dst[0] = v[0] + step; value > dst[0] {
		dst[0] = value
	}
	copy(dst[1:], z)
}

func (e *epigraph) expand(to *expand.Builder, x expand.Vector) {
	to.Below(x.Slice(0, 1), func() { e.f.Expand(to, x.Slice(1, x.Len())) })
}

type epigraphSupport epigraph

func (e *epigraphSupport) Value(y []float64) float64 {
	if y[0] > 0 {
		return inf
	}
	return e.perspective(y[1:], -y[0])
}

func (e *epigraphSupport) Prox(dst, v []float64, step float64) {
	scratch := e.work.Get()
	defer e.work.Put(scratch)
	z := vector.Resize(scratch, len(v)-1)
	vector.Scale(dst, 1/step, v)
	rise, _ := e.lower(z, dst[1:], dst[0], 1)
	e.normal(dst[1:], rise)
	dst[0] = -rise
	vector.Scale(dst, step, dst)
}
