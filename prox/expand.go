package prox

import (
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
)

// A side of a pair, or its term, states its expansion by one of two methods. If it has neither, the
// expansion follows by duality from that of the other side.
type (
	// An expander is worth writing out for any solver.
	expander interface {
		expand(to *expand.Builder, x expand.Vector)
	}
	// A coneExpander is written out only for a solver that cannot use its proximal map.
	coneExpander interface {
		expandCones(to *expand.Builder, x expand.Vector)
	}
)

// A grouped function is a sum over groups of its n coordinates, and numbers each one's group.
type grouped interface{ groups(n int) []int32 }

// A rule states a function as outer·of(inner·(x − shift)) + ⟨tilt, x⟩. Only the factors, the shift or the
// tilt is in use.
type rule struct {
	of           *pair
	outer, inner float64
	shift, tilt  []float64
}

func (r *rule) conjugate() *rule {
	if r == nil {
		return nil
	}
	return &rule{r.of.swapped(), r.outer, 1 / (r.outer * r.inner), r.tilt, r.shift}
}

func (r *rule) expand(to *expand.Builder, x expand.Vector) {
	if r.tilt != nil {
		to.Cost(x.Dot(r.tilt))
	}
	if r.shift != nil {
		x = x.Less(r.shift)
	}
	to.Weighted(r.outer, func() { r.of.Expand(to, x.Times(r.inner)) })
}

func (p *pair) Expand(to *expand.Builder, x expand.Vector) {
	if p.rule != nil {
		p.rule.expand(to, x)
		return
	}
	if x.Len() == 0 {
		to.Cost(expand.Given(p.Value(nil)))
		return
	}
	for _, side := range [...]Function{p.primal, p.dual} {
		if _, foreign := side.(*moreau); foreign {
			to.Foreign(p, x)
			return
		}
	}
	to.Either(func() {
		if direct := expansionOf(p.primal, to); direct != nil {
			direct(to, x)
		} else if dual := expansionOf(p.dual, to); dual != nil && (to.Conic() || !isConeExpander(p.primal)) {
			to.Conjugate(x, dual)
		} else {
			to.Fail()
		}
	}, p, x, func() []int32 {
		if g, ok := p.primal.(grouped); ok {
			return g.groups(x.Len())
		}
		return nil
	})
}

// core returns the value that has the methods of a side.
func core(side Function) any {
	if e, ok := side.(elementwise); ok {
		return e.term
	}
	return side
}

func isConeExpander(side Function) bool {
	_, ok := core(side).(coneExpander)
	return ok
}

// expansionOf returns the method that states a side for the builder, or nil.
func expansionOf(side Function, to *expand.Builder) func(*expand.Builder, expand.Vector) {
	switch e := core(side).(type) {
	case expander:
		return e.expand
	case coneExpander:
		if to.Conic() {
			return e.expandCones
		}
	}
	return nil
}

func (*pair) Catalogue() expand.Catalogue { return catalogue{} }

type catalogue struct{}

func (catalogue) Square(weight float64) trait.Function { return SquaredL2(weight) }
func (catalogue) Ball(radius float64) trait.Function   { return L2Ball(radius) }
func (catalogue) SecondOrderCone() trait.Function      { return SecondOrderCone() }

// Bounds returns a box if it can, for its vector kernels.
func (catalogue) Bounds(lower, upper []float64) trait.Function {
	for i := range lower {
		if lower[i] != lower[0] || upper[i] != upper[0] {
			return Bounds(lower, upper)
		}
	}
	return Box(lower[0], upper[0])
}

func (catalogue) Scaled(f trait.Function, outer, inner float64) trait.Function {
	if outer == 1 && inner == 1 {
		return f
	}
	return scalePair(f, outer, inner, nil)
}

func (catalogue) Separable(blocks []trait.Block) trait.Function {
	own := make([]Block, len(blocks))
	for i, b := range blocks {
		own[i] = Block{b.Function, b.Size}
	}
	return Separable(own...)
}
