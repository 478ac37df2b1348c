package scaled

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

// The rules here hold for only some functions, so they are not in the public catalogue.

func proxEach(f prox.Function, dst, v, steps []float64) {
	f.(trait.Elementwise).ProxEach(dst, v, steps)
}

func conjugateValue(f prox.Function, y []float64) float64 {
	if c, ok := f.(prox.Conjugable); ok {
		return c.ConjugateValue(y)
	}
	return math.NaN()
}

// restricted is an element-wise f on a box. In one dimension, the minimum over an interval is the
// free minimum, clipped.
type restricted struct{ f, box prox.Function }

func (r *restricted) Value(x []float64) float64 { return r.f.Value(x) + r.box.Value(x) }
func (r *restricted) IsElementwise() bool       { return true }

func (r *restricted) Prox(dst, v []float64, step float64) {
	r.f.Prox(dst, v, step)
	r.box.Prox(dst, dst, step)
}

func (r *restricted) ProxEach(dst, v, steps []float64) {
	proxEach(r.f, dst, v, steps)
	r.box.Prox(dst, dst, 1)
}

// anchored is f(x) + weight/2·‖x − anchor‖². Its conjugate is finite everywhere, and known even if
// that of f is not.
type anchored struct {
	f               prox.Function
	weight          float64
	anchor, scratch []float64
}

func newAnchored(f prox.Function, weight float64, anchor []float64) prox.Function {
	return &anchored{f, weight, anchor, make([]float64, len(anchor))}
}

func (a *anchored) IsElementwise() bool { return isElementwise(a.f) }

func (a *anchored) Value(x []float64) float64 {
	return a.f.Value(x) + a.weight/2*vector.SquaredDistance(x, a.anchor)
}

func (a *anchored) Prox(dst, v []float64, step float64) {
	kept := 1 / (1 + step*a.weight)
	vector.Axpby(dst, kept, v, step*a.weight*kept, a.anchor)
	a.f.Prox(dst, dst, step*kept)
}

func (a *anchored) ProxEach(dst, v, steps []float64) {
	for i, step := range steps {
		kept := 1 / (1 + step*a.weight)
		dst[i], a.scratch[i] = kept*(v[i]+step*a.weight*a.anchor[i]), step*kept
	}
	proxEach(a.f, dst, dst, a.scratch)
}

func (a *anchored) ConjugateValue(y []float64) float64 {
	x := a.scratch
	vector.Axpby(x, 1, a.anchor, 1/a.weight, y)
	a.f.Prox(x, x, 1/a.weight)
	return vector.Dot(x, y) - a.Value(x)
}

// weighted is f(weights∘x), for an element-wise f.
type weighted struct {
	f                          prox.Function
	weights, inverses, scratch []float64
}

func newWeighted(f prox.Function, weights []float64) prox.Function {
	w := &weighted{f, weights, make([]float64, len(weights)), make([]float64, len(weights))}
	for i, weight := range weights {
		w.inverses[i] = 1 / weight
	}
	return w
}

// times returns x∘by, in scratch.
func (w *weighted) times(x, by []float64) []float64 {
	vector.Mul(w.scratch, x, by)
	return w.scratch
}

func (w *weighted) Value(x []float64) float64 { return w.f.Value(w.times(x, w.weights)) }

func (w *weighted) ConjugateValue(y []float64) float64 {
	return conjugateValue(w.f, w.times(y, w.inverses))
}

func (w *weighted) Prox(dst, v []float64, step float64) {
	steps := w.times(w.weights, w.weights)
	vector.Scale(steps, step, steps)
	vector.Mul(dst, v, w.weights)
	proxEach(w.f, dst, dst, steps)
	vector.Mul(dst, dst, w.inverses)
}
