package lp

import (
	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/barrier"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// A rescue takes up to rescueSteps Newton steps, which cost about as much as the epochs of one stall.
	rescueSteps = 120
	// rescueAccuracy is the share of the tolerance that it aims for.
	rescueAccuracy = 1e-2
)

// rescueBudget keeps a rescue, which cannot be interrupted, to a few seconds.
var rescueBudget = cholesky.Cost{Entries: 5e6, Flops: 1e9}

// rescue restarts the stalled recipe from the barrier method's point, and reports whether there was a
// good one, or a ray. An optimum that lies far along a nearly flat direction is no harder for Newton's steps.
// The point proves nothing until the recipe's own certificate has checked it.
func (s *solver) rescue() bool {
	f := s.core.form
	if m, n := f.shape(); m == 0 || n == 0 {
		return false
	}
	tol := max(rescueAccuracy*s.tol, 1e-10)
	newton := barrier.New(&barrier.Problem{
		Cost: f.cost, A: f.columns.Transpose(), RowLower: f.rows.lower, RowUpper: f.rows.upper, Lower: f.column.lower, Upper: f.column.upper,
	}, tol, rescueBudget)
	best := s.keptError
	for step := 0; newton != nil && step < rescueSteps && best > tol; step++ {
		newton.Step()
		c, verdict := newton.Measure()
		if verdict != 0 {
			if s.adoptRay(newton.Solution()) {
				return true
			}
			break
		}
		if c.Error < best {
			best = c.Error
			newton.Keep()
		}
	}
	if !(best < min(s.keptError, 1e-5)) {
		return false
	}
	found := newton.Solution()
	simd.Scale(found.Y, -1, found.Y)
	s.engine.start(found.X, found.Y, 1)
	return true
}

// adoptRay reports whether the barrier method has found a ray that passes the recipe's own check.
func (s *solver) adoptRay(found barrier.Solution) bool {
	switch {
	case found.DualRay != nil:
		simd.Scale(found.DualRay, -1, found.DualRay)
		s.dualRay, s.hasDualRay = s.rayFinder().findDual(s.core.dualDirection(found.DualRay))
	case found.PrimalRay != nil:
		if s.primalRay, s.hasPrimalRay = s.rayFinder().findPrimal(s.core.primalDirection(found.PrimalRay)); s.hasPrimalRay {
			s.seekFeasiblePoint()
		}
	}
	return s.hasDualRay || s.hasPrimalRay
}
