package l1

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Once the lasso's signs are known, one linear solve gives its solution. Guessing them and mending the
// guess is the primal-dual active set method of Hintermüller, Ito and Kunisch (SIAM J. Optim. 2002).
// It may cycle, so it only cuts short Newton's method, whose Gram matrix it shares.

// signsShare bounds the support for which signs are guessed, as a share of the rows.
const signsShare = 0.9

// signsAreDue reports whether the point is near enough, and the last failure paid for.
func (p *polisher) signsAreDue(c spida.Certificate) bool {
	if p.lambda == 0 || p.Width != 1 || p.set.Whole || p.support > signsShare*float64(p.Rows) {
		return false
	}
	return c.Error > p.tol && c.Error < p.below && p.Spent >= p.after
}

// polishSigns moves the workspace's point, whose certificate is c, to the solution on the working set,
// and grows the set, for as long as that works. It returns the certificate of the point that it leaves.
func (p *polisher) polishSigns(c spida.Certificate) spida.Certificate {
	w, before := p.workspace, p.Spent
	p.fit = newNormalEquations(w)
	p.fit.iterative = false
	for first := true; c.Error > p.tol; first = false {
		if violated, _ := p.admit(1); violated == 0 && !first {
			break
		}
		support := p.support
		if p.assign(w.x, w.r, w.y); !p.fitSigns() {
			p.support = support
			break
		}
		simd.Scale(p.y, 1/p.lambda, p.r)
		w.assign(p.x, p.r, p.y)
		p.reach = p.price(p.y)
		c = p.certifyPrimal(p.x, p.r)
	}
	p.below, p.after = c.Error/polishRetry, 2*p.Spent-before
	return c
}

// fitSigns drops the entries whose signs change, and adds those whose constraints fail, while these
// grow fewer. It reports whether none is left.
func (p *polisher) fitSigns() bool {
	p.marks = make([]float64, len(p.x))
	for i := range p.x {
		p.pin(i, p.x, -1)
	}
	slopes := make([]float64, len(p.x))
	for failing, round := math.Inf(1), 0; round < polishRounds && p.fit.use(p.marks); round++ {
		if p.solveWithSigns() > 0 {
			continue
		}
		p.set.Adjoint(slopes, p.r)
		p.set.Charge(p.set.Size)
		simd.Scale(slopes, 1/p.lambda, slopes)
		added := p.pinViolated(slopes)
		if added == 0 || added >= failing {
			return added == 0
		}
		failing = added
	}
	return false
}

// solveWithSigns makes Aᵀr/λ meet the marks. It then drops the entries whose signs disagree, and counts them.
func (p *polisher) solveWithSigns() (dropped float64) {
	weights := p.fit.dots(p.r)
	for n, i := range p.fit.columns {
		weights[n] -= p.lambda * p.marks[i]
	}
	p.fit.solve(weights)
	for n, i := range p.fit.columns {
		if p.x[i] -= weights[n]; !(p.x[i]*p.marks[i] < 0) {
			p.x[i], p.marks[i], dropped = 0, 0, dropped+1
		}
	}
	p.residual(p.r, p.x)
	p.set.Charge(2 * p.support)
	return p.Sum(dropped)
}
