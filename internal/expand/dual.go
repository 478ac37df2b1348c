package expand

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// Conjugate adds f*(y), by duality, for the f that body adds. If f(z) is the least
// C + ⟨c, u⟩ + Σ g(M·u + o), then f*(y) is the least −C + Σ g*(λ) − ⟨o, λ⟩ with Σ Mᵀλ + c = (y, 0).
func (b *Builder) Conjugate(y Vector, body func(b *Builder, x Vector)) {
	f := newBuilder(b.catalogue, y.n, b.budget)
	if body(f, window(0, y.n)); f.failed {
		b.Fail()
		return
	}
	cost, constant := f.cost()
	arguments, multipliers := make([]Vector, len(f.parts)), make([]Vector, len(f.parts))
	for k, p := range f.parts {
		arguments[k], multipliers[k] = p.x, b.multiplier(p)
	}
	all, multiplier := Stack(arguments...).flat(), Stack(multipliers...)
	if b.Cost(Given(-constant)); all.offset != nil {
		b.Cost(multiplier.Dot(all.offset).Neg())
	}
	balance := Stack(y, Filled(f.unknowns-y.n, 0)).Minus(multiplier.Through(widened(all.m, f.unknowns).Transpose()))
	b.Zero(balance.Less(cost))
}

// multiplier adds g*(λ) for the part's function g and a new λ, which it returns. The conjugate of a cone
// is the set in which −λ is in the dual cone.
func (b *Builder) multiplier(p part) Vector {
	w := b.New(p.x.n)
	switch p.Kind {
	case Bounds:
		b.Support(w, p.Lower, p.Upper)
		return w
	case Squares:
		b.Squares(w, 1/p.weight)
		return w
	case Quadratic:
		b.Quadratic(w, p.Q)
		return w.Through(p.Q)
	}
	if p.Kind == SecondOrder && len(p.Sizes) == 1 {
		b.SecondOrder(w.Slice(0, 1), w.Slice(1, w.n))
	} else {
		b.addCone(p.Piece, w)
	}
	switch p.Kind {
	case Exponential: // its dual is the image of the cone under (x, y, z) ↦ (−y, −x − y, z)
		x, y, z := w.Thirds()
		return interleave(y, x.Plus(y), z.Neg())
	case Power: // and here under (x, y, z) ↦ (αx, (1 − α)y, z)
		factors := make([]float64, 0, w.n)
		for _, alpha := range p.Alphas {
			factors = append(factors, alpha, 1-alpha, 1)
		}
		return w.Through(sparse.Diagonal(factors)).Neg()
	}
	return w.Neg()
}
