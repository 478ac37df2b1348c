package l1

import "github.com/spida-solver/spida/internal/machine/simd"

const (
	// levelFall is the factor on the level from one pass over A to the next.
	levelFall = 0.3
	// roughGoal is the violation, relative to the worst outside the working set, that is close enough
	// to show which columns are missing.
	roughGoal = 0.07
	// fewMissing is the share of the support under which the set is taken to be nearly complete.
	fewMissing = 0.02
	// overduePasses bounds the work spent on a set that may be the wrong one, in passes over A.
	overduePasses = 20
)

// descent is the state of the lasso's own iteration. A step is one sweep of coordinate descent over
// the working set, which decides the support, and then conjugate gradients on that support.
type descent struct {
	// level is the multiple of λ being solved for. It falls to 1, so that the early solutions are
	// sparse and the columns that they ask for are likely to stay.
	level float64
	// goal is the violation of the optimality conditions, relative to λ, at which to measure.
	goal float64
	face face
}

func (s *solver) descentStep() (measure bool) {
	violation := s.sweep()
	s.sweeps(s.set.size)
	s.support = s.nonzeros(s.x)
	if !(violation > s.descent.goal) {
		return true
	}
	s.descendFace(s.descent.goal / 2)
	return s.spent-s.spentAtPass > overduePasses*s.passWork
}

// sweep minimises over each entry of x in turn. It returns the largest violation that it met.
func (s *solver) sweep() float64 {
	var violation float64
	var slopes [denseBatch]float64
	lambda, r := s.descent.level*s.lambda, reader{set: s.set, v: s.r, sum: s.r}
	for lo, batch := 0, s.set.batch(); lo < len(s.x); lo += batch {
		end := min(lo+batch, len(s.x))
		r.read(slopes[:], s.set.all[lo:end])
		for i := lo; i < end; i += s.width {
			// The two real columns of a complex one are orthogonal and equally long.
			step := s.set.scale[i] * s.set.scale[i]
			oldRe, oldIm := s.entry(s.x, i)
			slopeRe, slopeIm := s.entry(slopes[:], i-lo)
			re, im := s.soft(oldRe-step*slopeRe, oldIm-step*slopeIm, step*lambda)
			if re == oldRe && im == oldIm {
				continue
			}
			s.setEntry(s.x, i, re, im)
			violation = max(violation, s.modulus(re-oldRe, im-oldIm)/step)
			changes := [2]float64{re - oldRe, im - oldIm}
			for k, change := range changes[:s.width] {
				r.add(int32(i+k), change)
				for later := i + s.width; later < end; later++ { // Their slopes were read before this change.
					slopes[later-lo] += change * s.set.overlaps[later][i+k-lo]
				}
			}
		}
	}
	r.flush()
	return violation / lambda
}

// planDescent lowers the level, grows the working set for it, and sets the accuracy to reach before
// the next measurement. The prices are Aᵀr/λ.
func (s *solver) planDescent() {
	d := &s.descent
	if d.level = levelFall * min(d.level, s.reach); d.level*levelFall < 1 {
		d.level = 1 // So small a stage is not worth its pass.
	}
	switch violated, worst := s.admit(d.level); {
	case d.level > 1:
		d.goal = roughGoal
	case violated == 0:
		d.goal = min(s.tol, d.goal/4)
	case float64(violated) <= fewMissing*s.support:
		d.goal = s.tol
	default:
		d.goal = max(s.tol, roughGoal*(worst-1))
	}
}

// startDescent begins at x = 0, given prices = Aᵀb, or else at a warm start that is yet to be measured.
func (s *solver) startDescent(warm bool) {
	s.phase, s.descent.level, s.descent.goal = descentPhase, 1, s.tol
	if !warm {
		simd.Scale(s.prices, 1/s.lambda, s.prices)
		s.reach = s.lambdaMax / s.lambda
		s.descent.level = s.reach
		s.planDescent()
	}
}
