package saddle

import (
	"math"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// measureGains sets gain and adjointGain, using the next iterate as scratch.
func (s *saddle) measureGains() {
	x, y := s.randomPrimal(), probe.Vector(s.dual.n, 0, 1)
	s.apply(s.next.ax, x)
	s.products.ApplyAdjoint(s.next.aty, y)
	s.gain = relative(norm(s.next.ax), s.primalNorm(x))
	s.adjointGain = relative(s.primalNorm(s.next.aty), norm(y))
}

func (s *saddle) randomPrimal() []float64 {
	return probe.Vector(s.primal.n, uint64(1+s.group.Rank()), 1)
}

// coupling returns ‖A‖² in the norms in which the kernels are 1-strongly convex, or NaN if a
// kernel is not known to be strongly convex.
func (s *saddle) coupling() float64 {
	if s.group.Size() == 1 {
		if s.primal.euclidean() && s.dual.euclidean() {
			return math.Pow(linop.Norm(s.a), 2)
		}
		if coupling, ok := s.simplexCoupling(); ok {
			return coupling
		}
	}
	dualInverse := s.dual.inverse()
	if dualInverse == nil {
		return math.NaN()
	}
	return s.squaredNorm(iterate.Map{Rows: s.dual.n, Apply: s.apply, ApplyAdjoint: s.products.ApplyAdjoint, ImageWeight: dualInverse})
}

// lipschitz returns the Lipschitz constant of the smooth term's gradient in the primal kernel's norm.
func (s *saddle) lipschitz() float64 {
	if s.smooth == nil {
		return 0
	}
	constant := []float64{s.smooth.Lipschitz()}
	s.group.Max(constant)
	if s.total(count(!s.primal.euclidean())) == 0 {
		return constant[0]
	}
	same := func(dst, x []float64) { copy(dst, x) }
	return constant[0] * s.squaredNorm(iterate.Map{Rows: s.primal.n, Apply: same, ApplyAdjoint: same})
}

// squaredNorm returns that of a map of x, which is measured by the primal kernel's curvature.
func (s *saddle) squaredNorm(a iterate.Map) float64 {
	a.Cols, a.DomainInverse, a.Sum, a.Rank = s.primal.n, s.primal.inverse(), s.total, s.group.Rank()
	if s.total(count(a.DomainInverse == nil)) > 0 {
		return math.NaN()
	}
	return math.Pow(a.Norm(), 2)
}

func count(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// inverse returns the inverse of the kernel's least curvature, or nil if that is not known.
func (s *side) inverse() func(dst, r []float64) {
	if curved, ok := s.kernel.(bregman.Curved); ok {
		return curved.Inverse(s.f, s.n)
	}
	return nil
}

// simplexRadius returns the radius if this is the entropy kernel on a simplex, and otherwise zero.
func (s *side) simplexRadius() float64 {
	if s.kernel != bregman.Entropy() {
		return 0
	}
	if form := trait.FormOf(s.f, s.n); form.Kind == trait.Simplex {
		return form.Radius
	}
	return 0
}

// simplexCoupling is the coupling of a dense A between entropy kernels on two simplices. They are
// strongly convex in the 1-norm, which makes ‖A‖ its largest entry: far less than its 2-norm.
func (s *saddle) simplexCoupling() (coupling float64, ok bool) {
	a, isDense := dense.Of(s.a)
	radii := s.primal.simplexRadius() * s.dual.simplexRadius()
	if !isDense || radii == 0 {
		return 0, false
	}
	var largest float64
	for i := range a.Rows {
		largest = max(largest, simd.AbsMax(a.Row(i)))
	}
	return radii * largest * largest, true
}
