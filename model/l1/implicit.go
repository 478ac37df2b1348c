package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	firstImplicitStep = 10.0
	// stepAfterDescent is longer, since descent has left the support nearly right.
	stepAfterDescent = 60.0
	// maxLeap bounds the growth of τ and of σ from one implicit step to the next.
	maxLeap         = 15
	maxImplicitStep = 1e6
	// newtonLimit is the Newton steps after which an implicit step is taken again, shorter.
	newtonLimit = 25
	// expectedNewtonSteps is what a solve is taken to need when the change-over is weighed.
	expectedNewtonSteps = 12
)

// implicit is the state of the SPIDA step carried to its fixed point ỹ = y⁺, which converges for
// every step size η. From the centre (x₀, y₀), with σ and τⱼ as in the explicit step, y⁺ minimises
//
//	φ(y) = g(y) + ‖y − y₀‖²/2σ + Σ |xⱼ(y)|²/2τⱼ,  xⱼ(y) = soft(vⱼ, τⱼ),  vⱼ = x₀ⱼ − τⱼaⱼᵀy.
//
// This is the proximal method of multipliers. Newton's method minimises φ, as in Li, Sun and Toh
// (SIAM J. Optim. 2018). Its matrix is the dual kernel AAᵀ + εI on the columns where x is not zero,
// so the number of steps depends little on the condition of A. One solver step is one Newton step.
type implicit struct {
	stepSize    float64
	newtonSteps int // taken from this centre
	centreX     []float64
	centreY     []float64
	// moved is y − y₀. For each entry, excess is |vⱼ| − τⱼ, kept apart because it is far smaller than both.
	moved, v, excess []float64

	gradient, direction, radial []float64
	change                      []float64 // of v along the direction
}

// newtonIsDue reports whether the cheap steps have cost as much as Newton's method would.
func (s *solver) newtonIsDue() bool {
	if s.phase == implicitPhase || s.descent.level > 1 || s.spent < s.switchAfter || !s.kernelFits(s.support) {
		return false
	}
	// Any column that the last pass found missing may yet join the support.
	support := max(s.support, min(s.support+s.missing, float64(s.rows)))
	if s.set.whole { // Each column costs a product, and the set may need some three times the support.
		const maxCopied = 1 << 26
		columns := 3 * max(s.support, 50)
		return columns*float64(s.rows) <= maxCopied && s.spent >= columns*s.passWork+s.newtonWork(support, float64(s.rows))
	}
	return s.spent >= s.newtonWork(support, s.set.columnWork())
}

// newtonWork estimates the work of finishing by Newton's method, given that of reading a column.
func (s *solver) newtonWork(support, column float64) float64 {
	return s.kernelWork(support, column) + expectedNewtonSteps*(s.factorWork(support)+5*support*column+s.passWork/2)
}

// startImplicit changes over to implicit steps.
func (s *solver) startImplicit() {
	if s.set.whole {
		s.copyColumns()
	}
	first := firstImplicitStep
	if e := &s.explicit; s.phase == descentPhase {
		first = stepAfterDescent
		e.weight = norm(s.y) / math.Sqrt(s.sum(s.distanceSquared(s.x, nil)))
		if !finite(e.weight) || e.weight == 0 {
			e.weight = e.firstWeight
		}
	}
	s.phase, s.implicit.stepSize, s.implicit.newtonSteps = implicitPhase, first, 0
}

// copyColumns replaces the whole operator by a working set of the columns that x uses.
func (s *solver) copyColumns() {
	// The primal kernel changes from I to diag ‖aⱼ‖², and the weight with it.
	full, before := s.x, s.sum(s.distanceSquared(s.x, nil))
	s.set, s.x = newWorkset(s.problem, nil), nil
	s.startFrom(full)
	s.admit(1)
	if after := s.sum(s.distanceSquared(s.x, nil)); before > 0 {
		s.explicit.weight *= math.Sqrt(before / after)
		s.explicit.firstWeight *= math.Sqrt(before / after)
	}
}

func (s *solver) implicitStep() (measure bool) {
	n := &s.implicit
	if n.newtonSteps == 0 {
		s.recentre()
	}
	if !s.kernelFits(s.support) || !s.newtonDirection() {
		s.returnToCentre()
		s.switchAfter = 2 * s.spent
		s.startExplicit()
		return false
	}
	s.set.adjoint(n.change, n.direction)
	for i, scale := range s.set.scale {
		n.change[i] *= -s.primalStep() * scale * scale
	}
	s.move(s.lineSearch())
	n.newtonSteps++
	s.sweeps(s.set.size + 3*s.support)

	// The step is exact enough when its error is no longer than the step itself.
	primal, dual := math.Sqrt(s.sum(s.distanceSquared(s.x, n.centreX))), norm(n.moved)
	dualStep := n.stepSize * s.explicit.weight
	inexact := norm(n.gradient)
	switch {
	case dualStep*inexact*inexact <= primal*primal/s.primalStep()+dual*dual/dualStep || inexact <= 1e-14*norm(s.target):
		s.tryNewtonRay()
		s.lengthenStep(primal, dual)
	case n.newtonSteps >= newtonLimit:
		s.returnToCentre()
		s.balance(primal, dual, 1, 3)
		n.stepSize = max(1, n.stepSize/3)
	default:
		return false
	}
	n.newtonSteps = 0
	return true
}

// lengthenStep sets the next implicit step, given how far x and y moved in the last. Neither τ nor σ
// may leap, since Newton's method would then meet many kinks.
func (s *solver) lengthenStep(primal, dual float64) {
	n, before := &s.implicit, s.explicit.weight
	s.balance(primal, dual, 0.7, 100)
	if s.isEquality() && norm(s.r)*norm(s.y) <= s.tol/10*math.Abs(simd.Dot(s.target, s.y)) {
		// Ax = b holds well enough. A longer σ would only turn its rounding errors into moves of y.
		s.explicit.weight = min(s.explicit.weight, before/stepGrowth(n.newtonSteps))
	}
	tilt := max(s.explicit.weight/before, before/s.explicit.weight)
	n.stepSize = clamp(n.stepSize*min(stepGrowth(n.newtonSteps), maxLeap/tilt), 1, maxImplicitStep)
}

// stepGrowth lengthens the implicit step by more, the fewer Newton steps the last one took.
func stepGrowth(newtonSteps int) float64 {
	switch {
	case newtonSteps <= 1:
		return 8
	case newtonSteps <= 4:
		return 3
	case newtonSteps <= 10:
		return 1.5
	}
	return 1
}

// primalStep returns τ for a column of length 1.
func (s *solver) primalStep() float64 { return s.implicit.stepSize / s.explicit.weight }

// recentre begins an implicit step at the current point.
func (s *solver) recentre() {
	n := &s.implicit
	n.centreX, n.centreY = append(n.centreX[:0], s.x...), append(n.centreY[:0], s.y...)
	n.v, n.excess = resized(n.v, len(s.x)), resized(n.excess, len(s.x))
	clear(n.moved)
	s.set.adjoint(s.slopes, s.y)
	s.sweeps(s.set.size + s.support)
	for i := 0; i < len(s.x); i += s.width {
		tau := s.primalStep() * s.set.scale[i] * s.set.scale[i]
		re, im := s.entry(s.x, i)
		slopeRe, slopeIm := s.entry(s.slopes, i)
		s.setEntry(n.v, i, re-tau*slopeRe, im-tau*slopeIm)
		n.excess[i] = s.magnitude(n.v, i) - tau
	}
	s.evaluate()
}

func (s *solver) returnToCentre() {
	copy(s.x, s.implicit.centreX)
	copy(s.y, s.implicit.centreY)
	s.residual(s.r, s.x)
}

// evaluate sets x, its residual and the gradient of φ from v and y.
func (s *solver) evaluate() {
	n := &s.implicit
	for i := 0; i < len(s.x); i += s.width {
		var re, im float64
		if n.excess[i] > 0 {
			re, im = s.entry(n.v, i)
			keep := n.excess[i] / s.modulus(re, im)
			re, im = keep*re, keep*im
		}
		s.setEntry(s.x, i, re, im)
	}
	s.support = s.sum(s.nonzeros(s.x))
	s.residual(s.r, s.x)
	simd.Axpby(n.gradient, s.lambda+s.ballCurvature(), s.y, -1, s.r)
	simd.Axpy(n.gradient, 1/(n.stepSize*s.explicit.weight), n.moved)
}

// ballCurvature returns the curvature of σ‖y‖ across y.
func (s *solver) ballCurvature() float64 {
	if length := norm(s.y); length > 0 {
		return s.sigma / length
	}
	return 0
}

// newtonDirection solves for the Newton direction, and reports whether it could.
func (s *solver) newtonDirection() bool {
	n, tau, ball := &s.implicit, s.primalStep(), s.ballCurvature()
	n.change = resized(n.change, len(s.x))
	if !s.factorKernel((s.lambda + ball + 1/(n.stepSize*s.explicit.weight)) / tau) {
		return false
	}
	simd.Scale(n.direction, -1/tau, n.gradient)
	s.solveKernel(n.direction)
	if ball > 0 { // σ‖y‖ is flat along y: a correction of rank one, by Sherman and Morrison's formula.
		simd.Scale(n.radial, ball/(tau*simd.SumSquares(s.y)), s.y)
		s.solveKernel(n.radial)
		simd.Axpy(n.direction, simd.Dot(s.y, n.direction)/max(1e-14, 1-simd.Dot(s.y, n.radial)), n.radial)
	}
	return true
}

// move goes the given length along the Newton direction.
func (s *solver) move(length float64) {
	n := &s.implicit
	for i := 0; i < len(s.x); i += s.width {
		re, im := s.entry(n.v, i)
		moveRe, moveIm := s.entry(n.change, i)
		n.excess[i] += s.growth(re, im, length*moveRe, length*moveIm)
	}
	simd.Axpy(n.v, length, n.change)
	simd.Axpy(n.moved, length, n.direction)
	simd.Axpby(s.y, 1, n.centreY, 1, n.moved)
	s.evaluate()
}
