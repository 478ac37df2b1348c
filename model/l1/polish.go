package l1

import (
	"math"
	"slices"

	"github.com/spida-solver/spida"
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

// A polisher finishes plain basis pursuit when the solution is sparse. Iterations find its large
// entries quickly and its small ones slowly, whereas least squares finds all at once.
type polisher struct {
	*solver
	point
	// marks is not zero at the columns in use. In the dual fit it holds the wanted values of Aᵀy.
	marks []float64
	fit   normalEquations
}

// polishIsDue reports whether the point is near enough, and the attempt cheap enough.
func (s *solver) polishIsDue(c spida.Certificate) bool {
	const smallWork = 1e7
	if !s.isEquality() || s.set.whole || s.support > polishShare*float64(s.rows) {
		return false
	}
	return min(s.fitWork(s.support)) <= s.spent+smallWork && (c.Error <= s.tol || (c.PrimalResidual < s.polishBelow && s.spent >= s.polishAfter))
}

// polish replaces the point, whose certificate is c, by a polished one if that is optimal.
// It returns the certificate of the point that it leaves.
func (s *solver) polish(c spida.Certificate) spida.Certificate {
	before := s.spent
	support, reach, userY, prices := s.support, s.reach, s.userY, s.prices
	s.userY, s.prices = make([]float64, s.rows), make([]float64, s.cols)
	p := polisher{solver: s, point: point{slices.Clone(s.x), slices.Clone(s.r), slices.Clone(s.y)}, fit: newNormalEquations(s)}
	if p.fitPrimal() {
		copy(s.userY, userY)
		polished := s.certifyPrimal(p.x, p.r)
		if polished.Error > s.tol && p.fitDual() {
			polished = s.certifyPrimal(p.x, p.r)
		}
		if polished.Error <= s.tol {
			s.assign(p.x, p.r, p.y)
			s.support = s.sum(s.nonzeros(s.x))
			return polished
		}
	}
	s.polishBelow, s.polishAfter = c.PrimalResidual/polishRetry, 2*s.spent-before
	s.support, s.reach, s.userY, s.prices = support, reach, userY, prices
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
		if p.price(p.r); p.sparse { // Sparse columns differ in length, and a short one can explain much.
			simd.Mul(p.prices, p.prices, p.inverseNorms())
		}
		floor := p.largest(p.prices) / 16
		p.pricer.scan(p.problem, p.prices, floor, floor, nil)
		for _, i := range p.include(p.pricer.choose(p.problem, p.prices, p.share(20+p.support/8))) {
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
	p.sweeps(2 * p.support)
	return norm(p.r)
}

// trim zeroes the entries that add no more than cut to Ax, and fits the others again.
func (p *polisher) trim(cut float64) bool {
	p.leastSquares() // This takes out the error of the normal equations.
	for i := 0; i < len(p.x); i += p.width {
		if p.magnitude(p.x, i) <= cut*p.set.scale[i] {
			p.setEntry(p.x, i, 0, 0)
		}
	}
	copy(p.marks, p.x)
	p.residual(p.r, p.x)
	return p.fit.use(p.marks) && finite(p.leastSquares())
}

// fitDual looks for the proof that x is optimal: a y with aⱼᵀy = −xⱼ/|xⱼ| on the support, and
// ‖Aᵀy‖∞ ≤ 1. It projects y onto those equations, and pins each constraint that then fails at its bound.
func (p *polisher) fitDual() bool {
	for i := 0; i < len(p.x); i += p.width {
		p.pin(i, p.x, -1)
	}
	slopes := p.project(nil)
	for range polishRounds {
		if p.pinViolated(slopes) == 0 { // Only now is a pass over all of A worth its cost.
			if p.reach = p.price(p.y); p.reach <= 1+p.tol/2 {
				return true
			}
			p.pricer.scan(p.problem, p.prices, nearBound, 1, p.set.place)
			p.include(p.pricer.choose(p.problem, p.prices, p.share(p.support)))
			slopes = resized(slopes, len(p.x))
			if p.set.restrict(slopes, p.prices); p.pinViolated(slopes) == 0 {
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
	for i := 0; i < len(slopes); i += p.width {
		if p.magnitude(slopes, i) > 1+p.tol/4 && p.magnitude(p.marks, i) == 0 {
			p.pin(i, slopes, 1)
			count++
		}
	}
	return p.sum(count)
}

// pin asks for the entry of Aᵀy at i to have modulus 1 and the direction of sign·v, unless that is zero.
func (p *polisher) pin(i int, v []float64, sign float64) {
	if size := p.magnitude(v, i); size > 0 {
		re, im := p.entry(v, i)
		p.setEntry(p.marks, i, sign*re/size, sign*im/size)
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
	slopes = resized(slopes, len(p.x))
	p.set.adjoint(slopes, p.y)
	p.sweeps(2*p.support + p.set.size)
	return slopes
}

// include makes sure that the entries are in the working set, and returns their places in it.
func (p *polisher) include(entries []int32) []int {
	set := p.set
	p.grow(slices.DeleteFunc(slices.Clone(entries), func(j int32) bool { return set.place[j] > 0 }))
	p.x, p.marks = resized(p.x, set.len()), resized(p.marks, set.len())
	places := make([]int, len(entries))
	for k, j := range entries {
		places[k] = int(set.place[j]-1) * p.width
	}
	return places
}
