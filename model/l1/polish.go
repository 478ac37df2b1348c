package l1

import (
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// polishResidual is the relative residual from which polishing is tried. After a failure the
	// residual must fall by the factor polishRetry, and the steps must do as much work as it wasted.
	polishResidual = 0.25
	polishRetry    = 5
	polishRounds   = 12
	// polishShare bounds the columns that polishing uses, as a share of the rows.
	polishShare = 0.8
)

// A polisher finishes the lasso, and plain basis pursuit when the solution is sparse. Iterations find its large
// entries quickly and its small ones slowly, whereas least squares finds all at once.
type polisher struct {
	*workspace
	// Polishing is tried under the relative residual below, once the work is after.
	below, after float64

	point
	// marks is not zero at the columns in use. In the dual fit it holds the wanted values of Aᵀy.
	marks []float64
	fit   normalEquations
}

// isDue reports whether the point is near enough, and the attempt cheap enough.
func (p *polisher) isDue(c spida.Certificate) bool {
	const smallWork = 1e7
	if !p.isEquality() || p.set.Whole || p.support > polishShare*float64(p.Rows) {
		return false
	}
	return min(p.fitWork(p.support)) <= p.Spent+smallWork && (c.Error <= p.tol || (c.PrimalResidual < p.below && p.Spent >= p.after))
}

// polish replaces the workspace's point, whose certificate is c, by a polished one if that is
// optimal. It returns the certificate of the point that it leaves.
func (p *polisher) polish(c spida.Certificate) spida.Certificate {
	w, before := p.workspace, p.Spent
	support, reach, dual, prices := p.support, p.reach, p.dual, p.prices
	p.dual, p.prices = make([]float64, p.Rows), make([]float64, p.Cols)
	p.assign(w.x, w.r, w.y)
	if p.fit = newNormalEquations(w); p.fitPrimal() {
		copy(p.dual, dual)
		polished := p.certifyPrimal(p.x, p.r)
		if polished.Error > p.tol && p.fitDual() {
			polished = p.certifyPrimal(p.x, p.r)
		}
		if polished.Error <= p.tol {
			w.assign(p.x, p.r, p.y)
			p.support = p.Sum(p.Nonzeros(p.x))
			return polished
		}
	}
	p.below, p.after = c.PrimalResidual/polishRetry, 2*p.Spent-before
	p.support, p.reach, p.dual, p.prices = support, reach, dual, prices
	return c
}

// fitPrimal looks for a solution of Ax = b on few columns. It fits x on its support, adds the columns
// most like the residual while that falls fast, and at last drops the entries that come out as zero.
func (p *polisher) fitPrimal() bool {
	p.marks = slices.Clone(p.x)
	exact, before := p.tol*norm(p.target)/10, math.Inf(1)
	for range polishRounds {
		if !p.fit.use(p.marks) {
			return false
		}
		distance := p.leastSquares()
		if distance <= exact {
			return p.trim(exact)
		}
		if distance > before/2 {
			return false
		}
		before = distance
		if p.price(p.r); p.Sparse { // Sparse columns differ in length, and a short one can explain much.
			simd.Mul(p.prices, p.prices, p.InverseNorms(nil))
		}
		floor := p.Largest(p.prices) / 16
		p.pricer.Scan(p.Matrix, p.prices, floor, floor, nil)
		for _, i := range p.include(p.pricer.Choose(p.Matrix, p.prices, p.share(20+p.support/8))) {
			p.marks[i] = 1
		}
	}
	return false
}

// leastSquares fits x on the columns in use, and returns the length of the residual.
func (p *polisher) leastSquares() float64 {
	weights := p.fit.dots(p.r)
	p.fit.solve(weights)
	for n, i := range p.fit.columns {
		p.x[i] -= weights[n]
	}
	p.residual(p.r, p.x)
	p.set.Charge(2 * p.support)
	return norm(p.r)
}

// trim zeroes the entries that add no more than cut to Ax, and fits the others again.
func (p *polisher) trim(cut float64) bool {
	p.leastSquares() // This takes out the error of the normal equations.
	for i := 0; i < len(p.x); i += p.Width {
		if p.Magnitude(p.x, i) <= cut*p.set.Scale[i] {
			p.SetAt(p.x, i, 0, 0)
		}
	}
	copy(p.marks, p.x)
	p.residual(p.r, p.x)
	return p.fit.use(p.marks) && finite(p.leastSquares())
}

// fitDual looks for the proof that x is optimal: a y with aⱼᵀy = −xⱼ/|xⱼ| on the support, and
// ‖Aᵀy‖∞ ≤ 1. It projects y onto those equations, and pins each constraint that then fails at its bound.
func (p *polisher) fitDual() bool {
	for i := 0; i < len(p.x); i += p.Width {
		p.pin(i, p.x, -1)
	}
	slopes := p.project(nil)
	for range polishRounds {
		if p.pinViolated(slopes) == 0 { // Only now is a pass over all of A worth its cost.
			if p.reach = p.price(p.y); p.reach <= 1+p.tol/2 {
				return true
			}
			p.pricer.Scan(p.Matrix, p.prices, nearBound, 1, p.set.Place)
			p.include(p.pricer.Choose(p.Matrix, p.prices, p.share(p.support)))
			slopes = vector.Resized(slopes, len(p.x))
			if p.set.Restrict(slopes, p.prices); p.pinViolated(slopes) == 0 {
				return false
			}
		}
		if !p.fit.use(p.marks) {
			return false
		}
		slopes = p.project(slopes)
	}
	return false
}

// pinViolated pins the free constraints that the slopes Aᵀy violate, and counts them on all ranks.
func (p *polisher) pinViolated(slopes []float64) float64 {
	var count float64
	for i := 0; i < len(slopes); i += p.Width {
		if p.Magnitude(slopes, i) > 1+p.tol/4 && p.Magnitude(p.marks, i) == 0 {
			p.pin(i, slopes, 1)
			count++
		}
	}
	return p.Sum(count)
}

// pin asks for the entry of Aᵀy at i to have modulus 1 and the direction of sign·v, unless that is zero.
func (p *polisher) pin(i int, v []float64, sign float64) {
	if size := p.Magnitude(v, i); size > 0 {
		re, im := p.At(v, i)
		p.SetAt(p.marks, i, sign*re/size, sign*im/size)
	}
}

// project moves y the shortest way to where Aᵀy meets the marks, and returns Aᵀy on the set.
func (p *polisher) project(slopes []float64) []float64 {
	weights := p.fit.dots(p.y)
	for n, i := range p.fit.columns {
		weights[n] -= p.marks[i]
	}
	p.fit.solve(weights)
	simd.Axpy(p.y, -1, p.fit.combine(weights))
	slopes = vector.Resized(slopes, len(p.x))
	p.set.Adjoint(slopes, p.y)
	p.set.Charge(2*p.support + p.set.Size)
	return slopes
}

// include makes sure that the entries are in the working set, and returns their places in it.
func (p *polisher) include(entries []int32) []int {
	set := p.set
	p.grow(slices.DeleteFunc(slices.Clone(entries), func(j int32) bool { return set.Place[j] > 0 }))
	p.x, p.marks = vector.Resized(p.x, set.Len()), vector.Resized(p.marks, set.Len())
	places := make([]int, len(entries))
	for k, j := range entries {
		places[k] = int(set.Place[j]-1) * p.Width
	}
	return places
}
