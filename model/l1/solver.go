package l1

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A phase is the iteration that the solver is running on its working set.
type phase int

const (
	restPhase     phase = iota // x = 0 is the answer, or no x changes the residual
	descentPhase               // coordinate descent
	explicitPhase              // explicit SPIDA steps
	implicitPhase              // implicit SPIDA steps, by Newton's method
)

// A point is a primal point on the working set, its residual r = Ax − b, and a dual point.
type point struct{ x, r, y []float64 }

func newPoint(rows int) point { return point{r: make([]float64, rows), y: make([]float64, rows)} }

func (p *point) assign(x, r, y []float64) {
	copy(p.x, x)
	copy(p.r, r)
	copy(p.y, y)
}

// A solver is the tuned method, as a spida.Stepper. Its steps work on the columns of a working set.
// A measurement reads all of A once, and that pass both certifies the point and finds the columns
// that the set lacks.
//
// It starts with steps that cost one sweep of the set. Once those have cost as much as Newton's
// method is expected to, it changes over, so it is never much slower than the better of the two.
//
// The iterates belong to the problem with scaled rows; certificates and results, to the user's.
type solver struct {
	*problem
	point
	set    *workset
	pricer pricer
	target []float64 // b with its rows scaled
	slopes []float64 // Aᵀy on the set
	prices []float64 // Aᵀy for all columns

	phase    phase
	descent  descent
	explicit explicit
	implicit implicit
	kernel   kernel
	search   raySearch
	// unmeasured says that the start is the user's and may be optimal already.
	unmeasured bool

	// These figures are the same on all ranks, since they steer the solver.
	allCols, passWork  float64
	support            float64 // the real numbers in x that are not zero
	missing            float64 // the columns whose constraints the last pass found violated
	spent, spentAtPass float64 // the work so far, and at the last measurement
	polishBelow        float64 // the relative residual under which polishing is tried
	polishAfter        float64 // the work before which it is not
	switchAfter        float64 // the work before which Newton's method is not tried

	// userR and userY are r and y for the user's rows, and reach is ‖Aᵀy‖∞, as last measured.
	userR, userY []float64
	reach        float64
	keptX, keptY []float64
}

// Step implements spida.Stepper.
func (s *solver) Step() bool {
	switch {
	case s.unmeasured:
		s.unmeasured = false
		return true
	case s.searchIsDue():
		return s.searchStep()
	}
	switch s.phase {
	case descentPhase:
		return s.descentStep() || s.newtonIsDue()
	case explicitPhase:
		return s.explicitStep()
	case implicitPhase:
		return s.implicitStep()
	default:
		return true
	}
}

// Measure implements spida.Stepper. It also plans the steps up to the next measurement.
func (s *solver) Measure() (spida.Certificate, spida.Status) {
	c := s.measurePoint()
	switch {
	case s.search.found:
		return s.measureInfeasible(c), spida.Infeasible
	case s.phase == restPhase || math.IsNaN(c.Error):
		return c, 0
	case s.polishIsDue(c):
		c = s.polish(c)
	case c.Error <= s.tol && s.residualCanCertify():
		// With the dual point r/λ, the gap of a lasso solution can be checked from x alone.
		simd.Scale(s.userY, 1/s.lambda, s.r)
		s.reach = s.price(s.userY)
		c = s.certifyPrimal(s.x, s.r)
	}
	if c.Error <= s.tol {
		return c, 0
	}
	s.search.over = s.search.over || c.PrimalResidual <= s.tol
	s.plan()
	return c, 0
}

// residualCanCertify reports whether r/λ is a dual point that has not been measured, and that is
// not mostly rounding error, as it is at a tiny λ.
func (s *solver) residualCanCertify() bool {
	return s.phase != descentPhase && s.tol*s.lambda >= 1e-14*s.lambdaMax
}

// measurePoint certifies the current point, and leaves Aᵀy in prices.
func (s *solver) measurePoint() spida.Certificate {
	if s.phase == descentPhase { // Its residual is a running sum, and it has no dual point of its own.
		s.residual(s.r, s.x)
		simd.Scale(s.y, 1/s.lambda, s.r)
	}
	if s.set.whole && s.phase == explicitPhase { // The step has computed Aᵀy.
		copy(s.userY, s.y)
		copy(s.prices, s.slopes)
		s.reach = s.largest(s.prices)
	} else {
		s.reach = s.price(s.y)
	}
	return s.certifyPrimal(s.x, s.r)
}

// certifyPrimal certifies x, whose residual is r, by the dual point that was measured last.
func (s *solver) certifyPrimal(x, r []float64) spida.Certificate {
	copy(s.userR, r)
	for i, scale := range s.set.rowScale {
		s.userR[i] /= scale
	}
	return s.certify(x, s.userR, s.userY, s.reach)
}

// toUser turns a dual point of the scaled rows into one of the user's.
func (s *solver) toUser(dst, y []float64) {
	if s.set.rowScale == nil {
		copy(dst, y)
	} else {
		simd.Mul(dst, y, s.set.rowScale)
	}
}

// plan grows the working set, and chooses the phase and the time of the next measurement.
func (s *solver) plan() {
	var violated int
	if s.phase == descentPhase {
		s.planDescent()
	} else if !s.set.whole {
		violated, _ = s.admit(1)
	}
	s.spentAtPass = s.spent
	switch {
	case s.newtonIsDue():
		s.startImplicit()
	case s.phase == explicitPhase:
		s.planExplicit(violated)
	}
}

// Keep implements spida.Stepper.
func (s *solver) Keep() {
	if !s.search.found {
		s.keep()
	}
}

func (s *solver) keep() {
	s.set.expand(s.keptX, s.x)
	simd.Scale(s.keptY, s.userScale()/max(1, s.reach), s.userY)
}

// residual sets dst to Ax − b.
func (s *solver) residual(dst, x []float64) {
	s.set.apply(dst, x)
	s.group.Sum(dst)
	simd.Axpy(dst, -1, s.target)
}

// sweeps records the work of reading the given number of columns.
func (s *solver) sweeps(columns float64) { s.spent += columns * s.set.columnWork() }

// distanceSquared returns this rank's part of Σ ‖aⱼ‖²(xⱼ − zⱼ)², the primal kernel's distance.
// A nil z is zero.
func (s *solver) distanceSquared(x, z []float64) float64 {
	if s.set.whole && len(z) > 0 {
		return simd.SquaredDistance(x, z)
	}
	var sum float64
	for i, d := range x {
		if z != nil {
			d -= z[i]
		}
		d /= s.set.scale[i]
		sum += d * d
	}
	return sum
}
