package saddle

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

const (
	// nearZero is the share of the size of its parts under which an objective counts as zero.
	nearZero = 1e-3
	// patience is how many times worse than the residuals a true gap may be and still be waited for.
	patience = 1e3
)

// A Certifier measures a point of a problem, however it was reached.
//
// The objective is f(x) + g*(Ax), and the bound −f*(−Aᵀy) − g(y). Both are exact in each block of a
// separable sum whose conjugate is known and finite there. Any other block is taken at a nearby point
// that a proximal step finds, and the distance to that point is a residual. See [half.approach].
type Certifier struct {
	Problem
	primal, dual *half
	// The values at x = 0 and at y = 0, which are not finite if they are not known. An error that is
	// relative to a variable never falls while that tends to zero, so zero itself is tried.
	objectiveAtZero, boundAtZero float64
	// partsAtZero and gradientAtZero are the sizes of the objective's parts and of ∇h at x = 0.
	partsAtZero, gradientAtZero float64
	ax, force, gradient         []float64
	zeros                       []float64
}

// A Reading is a certificate with the point that it belongs to.
type Reading struct {
	certify.Certificate
	X, Y []float64
	// Unit is the size against which an objective counts as zero.
	Unit float64
	// Rounding is the least Error that float64 could show.
	Rounding float64
	// PrimalWorth is by how much the primal residual may have lowered the objective.
	PrimalWorth float64
}

// NewCertifier returns the certifier of a problem. All ranks must call it.
func NewCertifier(p Problem) *Certifier {
	rows, cols := p.A.Dims()
	c := &Certifier{Problem: p, zeros: make([]float64, max(rows, cols))}
	c.Group = group.Of(p.Group)
	apply := func(dst, x []float64) { p.A.Apply(dst, x); c.Group.Sum(dst) }
	c.primal = newHalf(p.F, cols, 1, c.Group, p.A.ApplyAdjoint)
	c.dual = newHalf(p.G, rows, -1, group.Of(nil), apply)
	c.primal.other, c.dual.other = c.dual, c.primal

	f, conjugateF, sizeF := c.primal.atZero(c.zeros)
	g, conjugateG, sizeG := c.dual.atZero(c.zeros)
	c.objectiveAtZero, c.boundAtZero, c.partsAtZero = p.Constant+f+conjugateG, p.Constant-conjugateF-g, sizeF+sizeG
	if p.Smooth != nil {
		c.gradient = make([]float64, cols)
		p.Smooth.Gradient(c.gradient, c.zeros[:cols])
		smooth := c.primal.total(p.Smooth.Value(c.zeros[:cols]))
		c.gradientAtZero = c.primal.rootMeanSquare(c.gradient)
		c.objectiveAtZero, c.boundAtZero, c.partsAtZero = c.objectiveAtZero+smooth, math.NaN(), c.partsAtZero+math.Abs(smooth)
	}
	return c
}

// Measure certifies a point, or that point with x or y set to zero if that proves more.
func (c *Certifier) Measure(p Point) Reading {
	rows, cols := c.A.Dims()
	if p.AX == nil {
		p.AX = vector.Resize(&c.ax, rows)
		c.dual.product(p.AX, p.X)
	}
	if p.ATY == nil {
		p.ATY = vector.Resize(&c.force, cols)
		c.primal.product(p.ATY, p.Y)
	}
	force, smooth, intercept := p.ATY, 0.0, 0.0
	c.primal.leastForce = 0
	if c.Smooth != nil { // It enters the dual through its tangent at x, which lies below it.
		c.Smooth.Gradient(c.gradient, p.X)
		smooth = c.primal.total(c.Smooth.Value(p.X))
		intercept = smooth - c.primal.total(vector.Dot(c.gradient, p.X))
		c.primal.leastForce = max(c.primal.rootMeanSquare(c.gradient), nearZero*min(1, c.gradientAtZero))
		force = vector.Resize(&c.force, cols)
		vector.Axpby(force, 1, p.ATY, 1, c.gradient)
	}
	c.primal.look(p.X, force)
	c.dual.look(p.Y, p.AX)
	rowSide := c.dual.evaluate(false)
	exact := c.primal.evaluate(false)

	parts := exact.size + rowSide.size + math.Abs(smooth)
	r := Reading{Certificate: certify.Unknown(), Unit: nearZero * max(parts, c.partsAtZero)}
	objective := candidate{c.Constant + exact.value + smooth + rowSide.conjugate, rowSide.residual, rowSide.worth, p.X}
	bound := func(e evaluation) candidate {
		return candidate{c.Constant + intercept - rowSide.value - e.conjugate, max(e.residual, rowSide.doubt), e.worth, p.Y}
	}
	objective.residual = max(objective.residual, exact.doubt)
	dual := bound(exact)
	if err := r.errorOf(objective, dual); exact.exactBlocks > 0 && err > 1/patience { // A loose bound may spoil the true gap.
		if estimated := bound(c.primal.evaluate(true)); patience*r.errorOf(objective, estimated) < err {
			dual = estimated
		}
	}
	for _, primal := range [...]candidate{objective, {value: c.objectiveAtZero, point: c.zeros[:cols]}} {
		for _, dual := range [...]candidate{dual, {value: c.boundAtZero, point: c.zeros[:rows]}} {
			if err := r.errorOf(primal, dual); r.X == nil || err < r.Error/patience {
				r.X, r.Y, r.PrimalWorth = primal.point, dual.point, primal.worth
				r.Certificate = certify.Certificate{
					Objective: primal.value, Bound: dual.value, Gap: certify.Gap(primal.value, dual.value),
					PrimalResidual: primal.residual, DualResidual: dual.residual, Error: err,
				}
			}
		}
	}
	r.Rounding = rounding * max(1, parts/cmp.Or(math.Abs(r.Objective), 1))
	return r
}

// A candidate is the value of a primal or a dual point. Worth is by how much its residual may have flattered it.
type candidate struct {
	value, residual, worth float64
	point                  []float64
}

func (r *Reading) errorOf(primal, dual candidate) float64 {
	worth := certify.GapError(primal.value, primal.value-max(primal.worth, dual.worth), r.Unit)
	err := max(certify.GapError(primal.value, dual.value, r.Unit), primal.residual, dual.residual, worth)
	if math.IsNaN(err) {
		return math.Inf(1)
	}
	return err
}

// Against restates the reading with a bound that has been proved elsewhere, which settles what the
// dual residual is worth.
func (r *Reading) Against(bound float64) {
	r.Bound, r.Gap = bound, certify.Gap(r.Objective, bound)
	r.Error = r.errorOf(candidate{r.Objective, r.PrimalResidual, r.PrimalWorth, nil}, candidate{value: bound, residual: r.DualResidual})
}

// atZero returns f(0) and f*(0), and the sizes of the objective's finite parts at x = 0.
func (h *half) atZero(zeros []float64) (value, conjugate, size float64) {
	for _, b := range h.blocks {
		f, fStar := b.function.Value(b.cut(zeros)), conjugateValue(b.function, b.cut(zeros))
		if math.IsNaN(f) { // f(0) = −min f*.
			f = -least(prox.Conjugate(b.function), b.cut(h.near), b.cut(zeros))
		}
		if math.IsNaN(fStar) {
			fStar = -least(b.function, b.cut(h.near), b.cut(zeros))
		}
		part := f
		if h.sign < 0 {
			part = fStar
		}
		if finite(part) {
			size += math.Abs(part)
		}
		value, conjugate = value+f, conjugate+fStar
	}
	return h.total(value), h.total(conjugate), h.total(size)
}

// least returns the minimum of f, or −Inf if ever longer proximal steps do not come to rest.
func least(f trait.Function, scratch, zeros []float64) float64 {
	f.Prox(scratch, zeros, endless/1e3)
	before := vector.Norm(scratch)
	if f.Prox(scratch, zeros, endless); !(vector.Norm(scratch) <= before*(1+1e-9)) {
		return math.Inf(-1)
	}
	return f.Value(scratch)
}
