package certify

// RunOff is the size of a function's argument from which a slope that passes for zero is doubted. Far along
// −log t, which has neither a minimum nor a ray, the slope is lost in rounding, but t times it is one.
const RunOff = 1e9

// A Stall tells when rounding, and not a lack of steps, keeps an error above the tolerance.
// Its fields belong in the stepper's state.
type Stall struct {
	// Mark is the error at the last gain worth the name, and MarkedAt its step.
	Mark     float64
	MarkedAt int
}

// AtLimit takes each measurement, and reports whether to stop at the precision limit. floor is the
// least error that rounding lets the certificate show. A run whose tolerance is under it cannot
// succeed, and gets patience steps to better its point.
func (s *Stall) AtLimit(err, floor, tol float64, step, patience int) bool {
	const gain, nearFloor, leastWait = 0.75, 1000, 100
	if s.Mark == 0 || err <= gain*s.Mark {
		s.Mark, s.MarkedAt = err, step
	}
	switch {
	case err <= tol:
		return false
	case tol < floor && (err <= 2*floor || step >= patience):
		return true
	}
	return err <= nearFloor*floor && step >= 2*s.MarkedAt+leastWait
}
