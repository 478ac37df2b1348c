package rpca

import "math"

// These were chosen on parts of four clips, and on drawn matrices with noise, outliers and missing entries.
const (
	// Swings start between these steps, and only if the gap's estimate is over slowDecay times the last step's.
	earliestSwing, latestSwing, slowDecay = 12, 100, 0.78
	// The first rise ends at firstHigh times the centre, later ones at high times, and a fall at low times.
	firstHigh, high, low = 4.0, 5.0, 0.12
	// t changes by these factors a step. A faster rise sets the iteration back.
	rise, fall = 1.2, 1.5
	// t stays high while Z changes more than Y, for between these many steps.
	shortestHold, longestHold = 12, 40
	// Meanwhile it rises further, by holdGain times the excess of the balance.
	holdGain = 0.15
	// Swings go on while each cuts the gap's estimate to this share.
	worthwhileSwing = 0.7
	swingRelaxation = 1.75
)

// The phases of a swing. The last step of holding is a turn.
const (
	resting = iota
	rising
	holding
	turning
	falling
	over
)

// A swing takes t slowly up and down, where noise gives X a high rank. No one t suits such a problem: a
// high one finds the large outliers and makes Y feasible, and a low one settles which of the many small
// residuals are zero. What each has gained outlasts the other's turn, as with the cycle of parameters in
// Peaceman and Rachford's (1955) method.
type swing struct {
	phase, held int
	// centre is the t that the balance had chosen, and top is where the next rise ends.
	centre, top float64
	// estimate is that of the gap at the last step, and atTurn is what it was at the last turn.
	estimate, atTurn float64
	// decay is a running mean of the change in the estimate's logarithm.
	decay float64
}

func (s *swing) addState(state map[string]any) {
	state["swingPhase"], state["swingHeld"], state["swingCentre"], state["swingTop"] = &s.phase, &s.held, &s.centre, &s.top
	state["swingEstimate"], state["swingAtTurn"], state["swingDecay"] = &s.estimate, &s.atTurn, &s.decay
}

func (s *swing) active() bool { return s.phase != resting && s.phase != over }

// isHigh reports whether a step at t gives a good bound.
func (s *swing) isHigh(t float64) bool {
	return s.phase == holding || s.phase == rising && t >= firstHigh*s.centre
}

// record takes a step's estimate of the gap.
func (s *swing) record(estimate float64) {
	const weight = 0.3
	if estimate > 0 && s.estimate > 0 {
		s.decay += weight * (math.Log(estimate/s.estimate) - s.decay)
	}
	s.estimate = estimate
}

// isWanted reports whether a run of this many steps is slow enough to start swinging.
func (s *swing) isWanted(steps int) bool {
	return s.phase == resting && steps >= earliestSwing && steps <= latestSwing && s.decay > math.Log(slowDecay)
}

func (s *swing) start(centre float64) {
	s.phase, s.centre, s.top, s.atTurn = rising, centre, firstHigh*centre, math.Inf(1)
}

// next returns the threshold after t, given the balance of its step. If last is set, the next turn ends the swings.
func (s *swing) next(t, balance float64, last bool) float64 {
	switch s.phase {
	case rising:
		if t *= rise; t >= s.top {
			s.phase, s.held = holding, 0
		}
	case holding:
		t *= math.Exp(holdGain * min(max(balance-highBalance, 0), mostExcess))
		if s.held++; s.held >= longestHold || s.held >= shortestHold && balance < 0 {
			s.phase, s.top = turning, max(t, high*s.centre)
		}
	case turning:
		if last || s.estimate > worthwhileSwing*s.atTurn {
			s.phase = over
			return math.Sqrt(t * s.centre)
		}
		s.phase, s.atTurn = falling, s.estimate
		return t / fall
	case falling:
		if t /= fall; t <= low*s.centre {
			s.phase = rising
		}
	}
	return t
}
