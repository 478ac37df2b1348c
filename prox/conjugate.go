package prox

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/trait"
)

// Conjugate returns f*(y) = sup ⟨x, y⟩ − f(x). A term h(Ax) of an objective enters a saddle point
// problem as g = Conjugate(h). The value is NaN if f is not [Conjugable]; the proximal map always works.
// Its conjugate is f.
func Conjugate(f Function) Function { return pairOf(f).swapped() }

// moreau is the conjugate of f by Moreau's identity, prox_σf*(v) = v − σ·prox_f/σ(v/σ).
type moreau struct {
	f       Function
	scratch []float64
}

func (m *moreau) Value(y []float64) float64 {
	if c, ok := m.f.(Conjugable); ok {
		return c.ConjugateValue(y)
	}
	return math.NaN()
}

func (m *moreau) Prox(dst, v []float64, step float64) {
	z := vector.Resize(&m.scratch, len(v))
	vector.Scale(z, 1/step, v)
	m.f.Prox(z, z, 1/step)
	vector.Axpby(dst, 1, v, -step, z)
}

func (m *moreau) Reach(y []float64) float64 {
	if r, ok := m.f.(trait.ConjugateReacher); ok {
		return r.ConjugateReach(y)
	}
	return reachByValue(m.Value(y))
}

// ValueAt is the ability of [trait.SlopeValuer].
func (p *pair) ValueAt(z, slope []float64) float64 {
	value := p.Value(z)
	if !math.IsNaN(value) {
		return value
	}
	if blocks := p.Blocks(); blocks != nil {
		value = 0
		for _, b := range blocks {
			value += trait.ValueAt(b.Function, z[:b.Size], slope[:b.Size])
			z, slope = z[b.Size:], slope[b.Size:]
		}
		return value
	}
	if value = p.dual.Value(slope); math.IsInf(value, 1) {
		// Rounding has taken the slope out of the domain.
		slope = slices.Clone(slope)
		p.dual.Prox(slope, slope, vanishing)
		value = p.dual.Value(slope)
	}
	if math.IsInf(value, 1) {
		return math.NaN()
	}
	return vector.Dot(z, slope) - value
}

// vanishing is a step with which the proximal map projects onto the domain.
const vanishing = 1e-100
